using Uar.Core.Platform.Errors;
using Uar.Tests.Bulk.Users;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Grants;

public sealed class LateWriteTests(DirectorySite site) : IClassFixture<DirectorySite>
{
    [Fact]
    public async Task A_group_that_is_joined_after_the_revocation_is_left_again_though_the_job_then_fails()
    {
        var (campus, directory, ct) = (site.Campus, site.Watched, TestContext.Current.CancellationToken);
        TaskCompletionSource joining = new(TaskCreationOptions.RunContinuationsAsynchronously), removed = new();
        directory.BeforeCall = call =>
        {
            if (call.AddsMember && joining.TrySetResult())
            {
                removed.Task.Wait(ct);
                directory.BeforeCall = _ =>
                {
                    directory.BeforeCall = null;
                    throw new OutageException("The directory", "it went away");
                };
            }
        };
        await campus.AdmitAsync("ada@example.edu");
        await Eventually.TrueAsync(() => joining.Task.IsCompleted);

        var grant = Assert.Single(await campus.Records.GrantsAsync());
        (await (await campus.As("admin")).PostAsync($"/api/grants/{grant.Id}/revoke")).Expect(200);
        await Eventually.TrueAsync(async () => Assert.Single(await campus.Records.GrantsAsync()).RemovedAt is not null);
        removed.SetResult();
        await campus.SettleAsync();

        Assert.Null(directory.BeforeCall);
        Assert.Empty((await campus.Directory.AccountAsync("ada")).MemberOf);
    }
}
