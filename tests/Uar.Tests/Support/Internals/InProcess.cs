using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Targets;

namespace Uar.Tests.Support.Internals;

/// <summary>Runs the site's own code where no route leads to it.</summary>
internal static class InProcess
{
    /// <summary>As a <c>uar</c> command runs, but with the clock and the directory of the running site.</summary>
    public static Task<T> AsOperatorAsync<T>(TestSite site, Func<IServiceProvider, Task<T>> use) => site.InScopeAsync(services =>
    {
        var caller = services.GetRequiredService<Caller>();
        caller.Channel = Channels.Command;
        caller.Identify(Principal.Operator);
        return use(services);
    });

    /// <summary>As an API client with every scope that has got past the routes.</summary>
    public static Task AsClientAsync(TestSite site, string name, Func<IServiceProvider, Task> use) => site.InScopeAsync(services =>
    {
        var client = new Principal($"client/{name}", $"client/{name}", name, null, Scopes.All.ToHashSet(), []) { IsClient = true };
        services.GetRequiredService<Caller>().Identify(client);
        return use(services);
    });

    /// <summary>Gives any grant another end, as an edit of a term's dates does for the grants of that term.</summary>
    public static Task MoveEndAsync(TestSite site, string grantId, DateTimeOffset until) => site.InScopeAsync(services =>
        services.GetRequiredService<UnitOfWork>().RunAsync(
            async () =>
            {
                var grant = (await services.GetRequiredService<UarDb>().Grants.FindAsync(grantId))!;
                await services.GetRequiredService<GrantLedger>().MoveAsync(grant, grant.From, until, default);
            },
            default));

    /// <summary>Has everyone's directory account and groups looked at again, as a change of one of their grants would.</summary>
    public static Task LookAtEveryAccountAsync(TestSite site) => site.InScopeAsync(services =>
        services.GetRequiredService<UnitOfWork>().RunAsync(
            async () =>
            {
                var intents = services.GetRequiredService<Intents>();
                foreach (var person in await services.GetRequiredService<UarDb>().People.ToListAsync())
                {
                    (await intents.LoadAsync(person.Id, requestId: null, default))
                        .ForEach(each => intents.Want(each, each.Wanted, requestId: null));
                    await services.GetRequiredService<AccountIntents>().FollowAsync(person, changed: null, default);
                }
            },
            default));

    /// <summary>The job that makes the directory follow a request's person, to be run at once and as often as a test likes.</summary>
    public static async Task<Func<Task>> AccountSyncAsync(TestSite site, string requestId)
    {
        var request = await site.DbAsync(db => db.Requests.SingleAsync(each => each.Id == requestId));
        return () => site.UseAsync((Converger converger) =>
            converger.RunAsync(request.PersonId!, TargetKeys.Directory, finishesJob: false, default));
    }

    /// <summary>For <see cref="SiteSetup.Services"/>: two jobs on one account then cross, as when a node has lost its lock.</summary>
    public static void LetAccountJobsCross(IServiceCollection services) => services.AddTransient<Locks>();
}
