using System.Security.Cryptography;

namespace Uar.Tests.Support.Targets;

/// <summary>A test's own corner of a target, read and changed as its admin would, without the product. Benchmarks use these too.</summary>
public abstract class BareTarget : IAsyncDisposable
{
    public const string Password = "Sample-Pass-2468!";

    private readonly string _mark = RandomNumberGenerator.GetString("abcdefghijklmnopqrstuvwxyz", 6);

    public abstract string Key { get; }

    public abstract Uri Server { get; }

    /// <summary>False where names are limited to letters, digits and a few marks.</summary>
    public virtual bool TakesAnyName => true;

    /// <summary>So many members take more than one call to list.</summary>
    public virtual int MoreThanAPage => 3;

    /// <summary>Servers are shared, so names get six letters that no other test adds.</summary>
    public string Unique(string name) => name + _mark;

    public virtual Task StartAsync() => Task.CompletedTask;

    /// <summary>What makes it a site's target, with the least rights that the manual asks for.</summary>
    /// <param name="port">Of the server, or of a relay before it.</param>
    /// <param name="weak">Signs in as someone who may not write.</param>
    public abstract Dictionary<string, string?> Settings(int port, bool weak = false);

    /// <returns>Its name, as a resource takes it.</returns>
    public abstract Task<string> AddEntitlementAsync(string name);

    /// <summary>Makes the account that a person needs here, if any.</summary>
    public virtual Task AddUserAsync(string username) => Task.CompletedTask;

    /// <summary>The usernames of the direct members.</summary>
    public abstract Task<IEnumerable<string>> MembersAsync(string entitlement);

    public virtual Task SetMemberAsync(string entitlement, string username, bool isMember) => throw new NotSupportedException();

    /// <returns>Its new name. The old one where it cannot be renamed.</returns>
    public virtual Task<string> RenameAsync(string entitlement, string name) => Task.FromResult(entitlement);

    public virtual Task DeleteAsync(string entitlement) => throw new NotSupportedException();

    public virtual ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        return ValueTask.CompletedTask;
    }

    protected Dictionary<string, string?> Named(params (string Ending, string? Value)[] settings) =>
        settings.ToDictionary(each => $"TARGET_{Key.ToUpperInvariant()}_{each.Ending}", each => each.Value);

    protected string UrlAt(int port) => new UriBuilder(Server) { Port = port }.Uri.AbsoluteUri.TrimEnd('/');
}
