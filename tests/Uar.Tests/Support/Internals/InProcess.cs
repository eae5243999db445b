using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Accounts;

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

    /// <summary>Queues, for every account, the job that makes the directory follow its grants.</summary>
    public static async Task QueueAccountSyncsAsync(TestSite site)
    {
        var ids = await site.DbAsync(db => db.Accounts.Select(account => account.Id).ToListAsync());
        await site.InScopeAsync(services =>
        {
            var work = services.GetRequiredService<UnitOfWork>();
            return work.RunAsync(() => ids.ForEach(id => work.Enqueue(new SyncAccount(id, RequestId: null))), default);
        });
    }

    /// <summary>That job for a request's account, to be run at once and as often as a test likes.</summary>
    public static async Task<Func<Task>> AccountSyncAsync(TestSite site, string requestId)
    {
        var request = await site.DbAsync(db => db.Requests.SingleAsync(each => each.Id == requestId));
        var job = QueuedJob.Of(new SyncAccount(request.AccountId!, requestId));
        return () => site.InScopeAsync(services => services.GetRequiredKeyedService<IJobHandler>(job.Name).RunAsync(job, default));
    }

    /// <summary>For <see cref="SiteSetup.Services"/>: two jobs on one account then cross, as they would on two nodes.</summary>
    public static void LetAccountJobsCross(IServiceCollection services) => services.AddTransient<AccountLock>();
}
