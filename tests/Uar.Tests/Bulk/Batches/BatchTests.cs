using Microsoft.EntityFrameworkCore;
using Uar.Core.Processes.Versions;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;
using static Uar.Tests.Bulk.Batches.BatchCalls;

namespace Uar.Tests.Bulk.Batches;

public sealed partial class BatchTests(BatchSite fixture) : IClassFixture<BatchSite>, IDisposable
{
    private const string TypedPassword = "Typed-By-The-Admin-1!";

    private Campus Campus => fixture.Campus;

    private TestSite Site => Campus.Site;

    private TestDirectory Directory => Campus.Directory;

    private SiteRecords Records => Campus.Records;

    public void Dispose() => fixture.Watched.Recover();

    [Fact]
    [Trait("Fault", "operations 5")]
    [Trait("Fault", "operations 6")]
    [Trait("Fault", "operations 25")]
    [Trait("Fault", "operations 27")]
    public async Task Guests_get_the_guest_group_a_grant_and_a_link_and_every_row_gets_a_result()
    {
        var admin = await Campus.As("admin");
        object[] accounts =
        [
            new { name = "Gus Guest", email = "Gus@college.test", institution = "=SUM(A1)" },
            new { name = "Gus Namesake", email = "gus@institute.test" },
            new { name = "Gus Again", email = "gus@college.test" },
            new { name = "No Address", email = "nowhere" },
            new { name = "Me Again", email = "admin+second@example.edu" },
        ];

        var reply = (await admin.PostAsync($"{Route}/create", new { accounts, accountExpiresAt = Campus.NextMonth() })).Expect(200);
        var (id, token) = (reply.BatchId(), (await Site.WaitForMailAsync("gus@college.test", "/account/activate")).Token);
        await Campus.WaitForBatchAsync(id, "partial");
        await Campus.SettleAsync();

        var rows = await Campus.RowsAsync(id);
        Assert.Equal(["gus", "gus2"], rows.Where(row => row.Status == "completed").Select(row => row.LdapUsername));
        Assert.Equal(
            ["Row 1 has this address too.", "'nowhere' is not one e-mail address.", "You cannot give access to yourself. Ask another admin."],
            rows.Skip(2).Select(row => row.ErrorMessage));

        // A failed row keeps its end, for when the results are mended and sent again.
        Assert.Equal(rows[0].AccountExpiresAt, Assert.NotNull(rows[3].AccountExpiresAt));
        var grant = Assert.Single(await Records.GrantsOfAsync("gus"));
        Assert.Equal((true, "guest-lab", "admin"), (grant.IsDirect, grant.Resource, Assert.Single(grant.ApprovedBy)));
        var made = await Directory.AccountAsync("gus");
        Assert.Equal((false, grant.Until), (made.Enabled, made.ExpiresAt));
        Assert.StartsWith("CN=guest-lab,", Assert.Single(made.MemberOf));

        (await Campus.Stranger.PostAsync("/api/account/activate", new { token, username = "gus", newPassword = Password })).Expect(200);
        await Site.SignInAsync("gus", Password);
        Assert.Contains("\"'=SUM(A1)\"", (await admin.GetAsync($"{Route}/{id}/results.csv")).Expect(200).Text);
        Assert.Equal(["batch.created", "batch.finished", "batch.exported"], await AuditedAsync(id));
    }

    [Fact]
    public async Task Rows_that_could_not_be_read_come_back_from_the_results_with_the_same_faults()
    {
        async Task<(string Id, List<string?> Errors)> SendAsync(string text)
        {
            var id = await Campus.QueueListAsync(text);
            await Campus.WaitForBatchAsync(id, "partial");
            return (id, (await Campus.RowsAsync(id)).ConvertAll(row => row.ErrorMessage));
        }

        // The page starts a list only if one of its rows can be made.
        var (id, errors) = await SendAsync("""
            name,email,expires,kind,portal,internal
            Past,past@example.edu,2020-01-20,,,
            No Such Day,day@example.edu,31.02.2999,,,
            Portal,portal@example.edu,2999-01-20,vpn,Managment,
            Kind,kind@example.edu,2999-01-20,vnp,Limited,
            Internal,internal@example.edu,2999-01-20,,,maybe
            Sound,sound1@example.edu,2999-01-20,,,
            """);
        var results = (await (await Campus.As("admin")).GetAsync($"{Route}/{id}/results.csv")).Expect(200).Text;

        Assert.Equal(5, errors.OfType<string>().Distinct().Count());
        Assert.Equal(errors, (await SendAsync(results.Replace("sound1", "sound2", StringComparison.Ordinal))).Errors);

        // The API also takes a list without a sound row.
        var unsound = await (await Campus.As("admin")).PostAsync($"{Route}/create", GuestBatch("nowhere"));
        await Campus.WaitForBatchAsync(unsound.Expect(200).BatchId(), "failed");
    }

    [Fact]
    [Trait("Fault", "operations 7")]
    [Trait("Fault", "operations 25")]
    [Trait("Fault", "operations 27")]
    public async Task An_undo_ends_the_grants_deletes_accounts_and_vpn_records_and_frees_their_names()
    {
        var (admin, body) = (await Campus.As("admin"), FormBatch(["una"], "una", "vpnonly"));
        var started = (await admin.PostAsync(Route, body)).Expect(200);
        var (id, token) = (started.BatchId(), (await Site.WaitForMailAsync("una@college.test", "/account/activate")).Token);
        async Task<IEnumerable<string>> RecordsAsync() =>
            (await Records.VpnRecordsAsync()).Where(record => record.BatchId == id).Select(record => record.Status);
        Assert.Equal(["active", "active"], await RecordsAsync());
        Assert.False(await Directory.CanSignInAsync("una", TypedPassword));

        (await admin.DeleteAsync($"{Route}/{id}/cancel")).Expect(400);
        var undone = (await admin.DeleteAsync($"{Route}/{id}/cancel?undo=true&reason=Wrong+list")).Expect(200);
        await Campus.WaitForBatchAsync(id, "cancelled");
        await Campus.SettleAsync();

        Assert.DoesNotContain(TypedPassword, started.Text + undone.Text + Site.Log);
        Assert.DoesNotContain("\"password\"", undone.Text);
        Assert.Null(await Directory.FindAsync("una"));
        Assert.Empty(await RecordsAsync());
        Assert.Equal(["ended", "ended"], (await Records.GrantStatesOfAsync("una")).Concat(await Records.GrantStatesOfAsync("vpnonly")));
        Assert.Single(Site.Mail("una@college.test", "Wrong list"));
        Assert.Equal(["batch.created", "batch.finished", "batch.cancelled", "batch.finished"], await AuditedAsync(id));
        Assert.Equal(["undone", "undone", "undone"], await Campus.RowStatesAsync(id));
        (await admin.DeleteAsync($"{Route}/{id}/cancel?undo=true")).Expect(400);

        await Campus.WaitForBatchAsync((await admin.PostAsync(Route, body)).Expect(200).BatchId(), "completed");
        (await Campus.Stranger.PostAsync("/api/account/activate", new { token, username = "una", newPassword = Password })).Expect(400);
    }

    [Fact]
    [Trait("Fault", "operations 7")]
    [Trait("Fault", "operations 8")]
    public async Task A_refused_row_rolls_an_all_or_nothing_batch_back_and_a_batch_that_makes_nothing_has_failed()
    {
        var admin = await Campus.As("admin");
        fixture.Watched.Refuse(call => call.Creates("refused"), "No room.");

        var mixed = (await admin.PostAsync(Route, FormBatch(["rolled", "refused", "unreached"], "rolled"))).Expect(400);
        var nothing = await Campus.QueueAsync("refused@college.test");
        await Campus.WaitForBatchAsync(mixed.BatchId(), "failed");
        await Campus.WaitForBatchAsync(nothing, "failed");
        await Campus.SettleAsync();

        Assert.Contains("Row 2: No room.", mixed["error"]);
        // How many rows a step takes depends on how long the last one took, so the third may not have been begun.
        Assert.Matches("^undone failed (undone|skipped) skipped$", string.Join(' ', await Campus.RowStatesAsync(mixed.BatchId())));
        Assert.Null(await Directory.FindAsync("rolled") ?? await Directory.FindAsync("unreached"));
        Assert.Equal(["ended"], await Records.GrantStatesOfAsync("rolled"));
        Assert.Empty(Site.Mail("rolled@college.test"));
    }

    [Fact]
    [Trait("Fault", "operations 9")]
    public async Task An_undo_deletes_no_account_that_it_cannot_prove_its_own_or_that_is_in_use()
    {
        var id = await Campus.QueueAsync("replaced@college.test", "busy@college.test", "settled@college.test", "unused@college.test");
        var token = (await Site.WaitForMailAsync("settled@college.test", "/account/activate")).Token;
        (await Campus.Stranger.PostAsync("/api/account/activate", new { token, username = "settled", newPassword = Password })).Expect(200);
        (await Campus.GiveGroupAsync("busy", "campus-lab", "P20D", "Lab assistant")).Expect(200);
        await Campus.SettleAsync();
        await Directory.DeleteUserAsync("replaced");
        var namesake = await Directory.AddUserAsync("replaced", name: "Someone Else", enabled: false);
        await Site.AdvanceAsync("P8D");

        (await (await Campus.As("admin")).DeleteAsync($"{Route}/{id}/cancel?undo=true")).Expect(200);
        await Campus.WaitForBatchAsync(id, "cancelled");
        await Campus.SettleAsync();

        Assert.Equal(
            [null, "The account has other access, or has asked for some.", "The account has been put to use and is more than 7 days old.", null],
            (await Campus.RowsAsync(id)).Select(row => row.ErrorMessage));
        Assert.Equal(namesake.Id, (await Directory.AccountAsync("replaced")).Id);
        Assert.StartsWith("CN=campus-lab,", Assert.Single((await Directory.AccountAsync("busy")).MemberOf));
        Assert.True(await Directory.FindAsync("settled") is { Enabled: false, MemberOf: [] });
        Assert.Null(await Directory.FindAsync("unused"));
    }

    [Fact]
    [Trait("Fault", "operations 1")]
    public async Task Cleanup_leaves_a_running_batch_alone_and_a_cancel_also_removes_the_account_that_was_just_being_made()
    {
        var admin = await Campus.As("admin");
        var (reached, released) = HoldUp("midway2");
        var id = await Campus.QueueAsync("midway1@college.test", "midway2@college.test", "midway3@college.test");
        await reached;

        (await Campus.Stranger.GetAsync($"{Route}/cleanup")).Expect(401);
        Assert.Equal(0, (int)(await admin.PostAsync($"{Route}/cleanup")).Expect(200).Json["batchResult"]!["count"]!);
        Assert.Equal("Running", await Campus.BadgeAsync(id));
        var twin = (await admin.PostAsync($"{Route}/create", GuestBatch("midway3@college.test"))).Expect(200).BatchId();
        var cancel = admin.DeleteAsync($"{Route}/{id}/cancel");
        await Campus.WaitForBatchAsync(id, "rolling_back");
        released.SetResult();
        (await cancel).Expect(200);
        await Campus.WaitForBatchAsync(id, "cancelled");

        // The second step had taken two rows.
        Assert.Equal(["undone", "undone", "undone"], await Campus.RowStatesAsync(id));
        Assert.Null(await Directory.FindAsync("midway1") ?? await Directory.FindAsync("midway2") ?? await Directory.FindAsync("midway3"));
        Assert.Equal("Another batch is making an account for this address.", Assert.Single(await Campus.RowsAsync(twin)).ErrorMessage);
        Assert.Empty(Site.Mail("midway1@college.test"));
    }

    [Fact]
    [Trait("Fault", "operations 1")]
    public async Task An_outage_fails_no_row_and_the_batch_can_be_resumed_or_cancelled()
    {
        var admin = await Campus.As("admin");
        fixture.Watched.GoDownFor(call => call.Creates("stalled") || call.Creates("dropped") || call.LooksUp("down@college.test"));
        (await admin.PostAsync($"{Route}/create", GuestBatch("down@college.test"))).Expect(503);

        var stalled = await Campus.QueueAsync("stalled@college.test");
        var dropped = await Campus.QueueAsync("early@college.test", "dropped@college.test");
        await WaitUntilHeldUpAsync(stalled);
        await WaitUntilHeldUpAsync(dropped);
        (await admin.DeleteAsync($"{Route}/{dropped}/cancel")).Expect(200);
        await Campus.WaitForBatchAsync(dropped, "cancelled");
        Assert.Equal(["ended"], await Records.GrantStatesOfAsync("early"));

        await Site.AdvanceAsync("PT16M");
        async Task<int> StalledAsync() => (int)(await admin.GetAsync($"{Route}/cleanup")).Json["batchResult"]!["count"]!;
        Assert.Equal(1, await StalledAsync());
        Assert.Equal(["batch.created"], await AuditedAsync(stalled));
        Assert.Equal(1, await Stored.TurnOfBatchAsync(Site, stalled));
        (await admin.PostAsync($"{Route}/cleanup")).Expect(200);
        Assert.Equal(0, await StalledAsync());
        Assert.Equal(["batch.created", "batch.resumed"], await AuditedAsync(stalled));
        Assert.Equal(2, await Stored.TurnOfBatchAsync(Site, stalled));
        fixture.Watched.Recover();
        await Campus.WaitForBatchAsync(stalled, "completed");
    }

    [Fact]
    public async Task An_account_that_a_failing_job_gets_just_after_the_cancel_is_deleted_too()
    {
        fixture.Watched.GoDownFor(call => call.Creates("straggler"));
        var id = await Campus.QueueAsync("straggler@college.test");
        await WaitUntilHeldUpAsync(id);
        var (reached, released) = HoldUp("straggler");
        await reached;
        (await (await Campus.As("admin")).DeleteAsync($"{Route}/{id}/cancel")).Expect(200);
        await Campus.WaitForBatchAsync(id, "cancelled");

        released.SetResult();

        await Eventually.TrueAsync(async () => await Campus.RowStatesAsync(id) is ["undone"]);
        await Campus.WaitForBatchAsync(id, "cancelled");
        Assert.Null(await Directory.FindAsync("straggler"));
    }

    [Fact]
    public async Task A_fault_of_our_own_fails_its_row_alone()
    {
        fixture.Watched.BeforeCall = call => _ = call.Creates("odd3") ? throw new InvalidOperationException("Unforeseen") : 0;

        var id = await Campus.QueueAsync("odd1@college.test", "odd2@college.test", "odd3@college.test", "odd4@college.test");

        await Campus.WaitForBatchAsync(id, "partial");
        Assert.Equal([null, null, "Something went wrong on our side: Unforeseen", null], (await Campus.RowsAsync(id))
            .Select(row => row.ErrorMessage));
    }

    private Task WaitUntilHeldUpAsync(string id) => Site.WaitUntilAsync(
        async () => (await Campus.BatchPageAsync(id)).Text.Contains("The batch is held up", StringComparison.Ordinal),
        "the batch is held up");

    /// <summary>Keeps the directory from making this account until the test releases it.</summary>
    private (Task Reached, TaskCompletionSource Released) HoldUp(string username)
    {
        var (reached, released) =
            (new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), new TaskCompletionSource());
        fixture.Watched.BeforeCall = call =>
        {
            if (call.Creates(username) && reached.TrySetResult())
            {
                released.Task.Wait(TimeSpan.FromMinutes(2));
            }
        };
        return (reached.Task.WaitAsync(TimeSpan.FromMinutes(2)), released);
    }

    private object GuestBatch(string email) =>
        new { accounts = new[] { new { name = "Sam Summer", email } }, accountExpiresAt = Campus.NextMonth() };

    private object FormBatch(string[] accounts, params string[] vpn)
    {
        object Item(string name) => new
        {
            name = "Form Guest",
            email = $"{name}@college.test",
            ldapUsername = name,
            vpnUsername = name,
            password = TypedPassword,
            accountExpiresAt = Campus.NextMonth(),
        };
        return new { description = "A workshop", adAccounts = accounts.Select(Item), vpnAccounts = vpn.Select(Item) };
    }

    private Task<List<string>> AuditedAsync(string id) =>
        Site.DbAsync(
            db => db.AuditEvents.Where(each => each.TargetId == id).OrderBy(each => each.Id).Select(each => each.Type).ToListAsync());
}
