using System.Reflection;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Errors;

namespace Uar.Tests.Support;

/// <summary>A call that the site is about to make to its directory.</summary>
public sealed class DirectoryCall(string method, object?[] arguments)
{
    public bool ReadsAccount => method == nameof(IDirectory.FindByIdAsync);

    public bool ReadsAccounts => method == nameof(IDirectory.FindByIdsAsync);

    public bool ChangesMembers => method == nameof(IDirectoryChanges.ChangeMembersAsync);

    public bool ListsAccounts => method == nameof(IDirectory.ListAccountsAsync);

    public bool ListsMembers => method == nameof(IDirectory.MembersOfAsync);

    public bool MakesGroup => method == nameof(IDirectoryChanges.EnsureGroupAsync);

    public bool AddsMember => method == nameof(IDirectoryChanges.AddMemberAsync) || (ChangesMembers && arguments[2] is true);

    public bool RemovesMember => method == nameof(IDirectoryChanges.RemoveMemberAsync) || (ChangesMembers && arguments[2] is false);

    public bool Creates(string username) => arguments[0] is NewAccount account && account.Username == username;

    public bool LooksUp(string email) => arguments[0] is IEnumerable<string> emails && emails.Contains(email);
}

/// <summary>Lets a test hold up or fail the site's calls to the built-in directory, which never fails by itself.</summary>
public sealed class WatchedDirectory
{
    /// <summary>It may wait, or throw.</summary>
    public Action<DirectoryCall>? BeforeCall { get; set; }

    /// <summary>For <see cref="SiteSetup.Services"/>.</summary>
    public void AddTo(IServiceCollection services) =>
        services.AddSingleton(provider => Proxy.Around<IDirectory>(provider.GetRequiredService<BuiltInDirectory>(), this))
            .AddSingleton(provider => Proxy.Around<IDirectoryChanges>(provider.GetRequiredService<BuiltInDirectory>(), this));

    /// <summary>From now on these calls get no answer.</summary>
    public void GoDownFor(Func<DirectoryCall, bool> calls, string cause = "it is off") =>
        Fail(calls, () => new OutageException("The directory", cause));

    public void GoDown() => GoDownFor(_ => true);

    /// <summary>From now on these calls are refused, which no retry changes.</summary>
    public void Refuse(Func<DirectoryCall, bool> calls, string message) => Fail(calls, () => new DirectoryRefusedException(message));

    public void Recover() => BeforeCall = null;

    private void Fail(Func<DirectoryCall, bool> calls, Func<Exception> error) => BeforeCall = call =>
    {
        if (calls(call))
        {
            throw error();
        }
    };

    public class Proxy : DispatchProxy
    {
        private (object Real, WatchedDirectory Watcher) _parts;

        public static T Around<T>(T real, WatchedDirectory watcher)
            where T : class
        {
            var proxy = Create<T, Proxy>();
            ((Proxy)(object)proxy)._parts = (real, watcher);
            return proxy;
        }

        protected override object? Invoke(MethodInfo? targetMethod, object?[]? args)
        {
            _parts.Watcher.BeforeCall?.Invoke(new DirectoryCall(targetMethod!.Name, args!));
            return targetMethod!.Invoke(_parts.Real, args);
        }
    }
}
