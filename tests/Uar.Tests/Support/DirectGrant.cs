using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Authorization;
using Uar.Core.Directories;
using Uar.Core.Grants;
using Uar.Core.Storage;

namespace Uar.Tests.Support;

/// <summary>Changes access as the operations for drift and terms do, without their set-up.</summary>
internal static class DirectGrant
{
    public static async Task<Grant> GiveAsync(TestSite site, string username, string resource, string until, string reason) =>
        (await OrderAsync(site, "admin", username, new DirectOrder(resource, until, reason))).Grant!;

    public static Task<DirectResult> OrderAsync(TestSite site, string giver, string username, DirectOrder order) =>
        site.InScopeAsync(async services =>
        {
            var directory = services.GetRequiredService<IDirectory>();
            var admin = await services.GetRequiredService<People>().DescribeAsync((await directory.FindByUsernameAsync(giver, default))!, default);
            var holder = (await directory.FindByUsernameAsync(username, default))!;
            return await services.GetRequiredService<UnitOfWork>().RunAsync(
                () => services.GetRequiredService<DirectGrants>().GiveAsync(holder, order, admin, default), default);
        });

    public static Task MoveAsync(IServiceProvider services, string grantId, DateTimeOffset until) =>
        services.GetRequiredService<UnitOfWork>().RunAsync(
            async () =>
            {
                var grant = (await services.GetRequiredService<UarDb>().Grants.FindAsync(grantId))!;
                await services.GetRequiredService<GrantLedger>().MoveAsync(grant, grant.From, until, default);
            },
            default);
}
