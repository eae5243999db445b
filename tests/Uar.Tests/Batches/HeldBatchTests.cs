using Microsoft.EntityFrameworkCore;
using Uar.Core.Authorization;
using Uar.Core.Batches;
using Uar.Core.Directories;
using Uar.Core.Directories.BuiltIn;
using Uar.Core.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Batches;

public sealed class HeldBatchTests
{
    [Fact]
    public async Task With_two_admins_required_only_confirmed_rows_get_access_and_a_link()
    {
        await using var campus = await Campus.StartAsync(
            new SiteSetup { Database = DatabaseKind.Postgres, Settings = { ["DIRECT_GRANT_ADMINS"] = "2" } });
        var site = campus.Site;
        Task<DirectoryAccount?> FindAsync(string name) => site.UseAsync((IDirectory directory) => directory.FindByUsernameAsync(name, default));
        await site.UseAsync(async (IDirectory directory) =>
        {
            await directory.AddMemberAsync(BuiltInNames.RoleGroup(Roles.Admin), (await FindAsync("owner"))!.Id, default);
            return true;
        });
        var (second, id) = (await campus.As("owner"), await campus.QueueAsync("wanted@college.test", "unwanted@college.test"));
        await campus.WaitForBatchAsync(id, BatchState.Held);
        await campus.SettleAsync();
        Assert.Empty(site.Mail("wanted@college.test"));
        Assert.Empty((await FindAsync("wanted"))!.MemberOf);

        foreach (var (row, outcome) in (await campus.RowsAsync(id)).Zip(["approved", "rejected"]))
        {
            (await second.PostAsync("/api/grants/held", new { requestIds = new[] { row.RequestId }, outcome, comment = "Seen" })).Expect(200);
        }

        await site.AdvanceAsync("PT1M");
        await campus.WaitForBatchAsync(id, BatchState.Partial);
        await site.WaitForMailAsync("wanted@college.test", "/account/activate");

        Assert.Equal(["admin", "owner"], (await site.DbAsync(db => db.Grants.SingleAsync())).ApprovedBy);
        Assert.Null(await FindAsync("unwanted"));
        Assert.Single((await second.GetAsync($"{BatchCalls.Route}?search=SUMMER")).Expect(200).Json["batches"]!.AsArray());
        Assert.Contains("Stopped by owner", (await second.GetAsync($"/admin/batch-accounts/{id}?state=Failed")).Expect(200).Text);
    }
}
