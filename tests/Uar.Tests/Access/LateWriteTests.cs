using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Directories;
using Uar.Core.Directories.BuiltIn;
using Uar.Core.Errors;
using Uar.Tests.Support;
using Uar.Tests.Users;

namespace Uar.Tests.Access;

public sealed class LateWriteTests(DirectorySite site) : IClassFixture<DirectorySite>
{
    [Fact]
    public async Task A_group_that_is_joined_after_the_revocation_is_left_again_though_the_job_then_fails()
    {
        var (campus, ct) = (site.Campus, TestContext.Current.CancellationToken);
        TaskCompletionSource joining = new(TaskCreationOptions.RunContinuationsAsynchronously), removed = new();
        site.BeforeCall = method =>
        {
            if (method == nameof(IDirectory.AddMemberAsync) && joining.TrySetResult())
            {
                removed.Task.Wait(ct);
                site.BeforeCall = _ =>
                {
                    site.BeforeCall = null;
                    throw new OutageException("The directory", "it went away");
                };
            }
        };
        await campus.AdmitAsync("ada@example.edu");
        await Eventually.TrueAsync(() => joining.Task.IsCompleted);

        var grant = await campus.Site.DbAsync(db => db.Grants.SingleAsync());
        (await (await campus.As("admin")).PostAsync($"/api/grants/{grant.Id}/revoke")).Expect(200);
        await Eventually.TrueAsync(() => campus.Site.DbAsync(db => db.Grants.AnyAsync(each => each.RemovedAt != null)));
        removed.SetResult();
        await campus.SettleAsync();

        Assert.Null(site.BeforeCall);
        Assert.Empty((await campus.Site.Services.GetRequiredService<BuiltInDirectory>().FindByUsernameAsync("ada", ct))!.MemberOf);
    }
}
