using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Portal.Importing;
using Uar.Tests.Support;

namespace Uar.Tests.Portal.Importing;

/// <summary>The dump of a portal, moved into a site on Samba that then carries on with it.</summary>
public sealed class PortalSampleTests
{
    private const string NewPassword = "Moved-In-Password-7!";

    private static CancellationToken Ct => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    public async Task The_sample_comes_in_whole_and_faculty_then_approve_a_request_whose_disabled_account_is_used(DatabaseKind kind)
    {
        await using var portal = await TestPortal.SampleAsync();
        await using var campus = await Campus.StartRealAsync(kind);
        var (site, domain) = (campus.Site, campus.Domain);

        // The day on which the test runs must not decide its outcome.
        await portal.RunAsync($"""
            UPDATE "AccessRequest" SET "verificationTokenExpiresAt" = now() + '1 day', "accountExpiresAt" = "accountExpiresAt" + (now() - "createdAt");
            UPDATE "VPNAccount" SET "expiresAt" = "expiresAt" + (now() - "createdAt");
            UPDATE "BatchAccountItem" SET "accountExpiresAt" = "accountExpiresAt" + (now() - "createdAt");
            UPDATE "AccountActivationToken" SET "expiresAt" = now() + '1 day', "tokenHash" = '{Secrets.Hash("mailed")}' WHERE NOT used
            """);
        var waiting = await MakeAccountAsync(portal, domain, "wobblestone", enabled: false);
        var disabled = await MakeAccountAsync(portal, domain, "mossgrove", enabled: false);
        var invited = await MakeAccountAsync(portal, domain, "fernwhistle", enabled: true);
        string[] Versions() => [.. domain.FindUsers().Order().SelectMany(dn => domain.Read(dn, "uSNChanged"))];
        var untouched = Versions();

        await CheckCountsAsync(portal, await portal.ImportIntoAsync(site));
        Assert.All((await portal.ImportIntoAsync(site)).Tables, table => Assert.Equal(0, table.Imported));
        await site.AdvanceAsync("PT1M");
        await campus.SettleAsync();
        Assert.Empty(site.Mail());
        Assert.Equal(untouched, Versions());
        await CheckRequestsAsync(portal, campus);
        await CheckNoSecretCameAlongAsync(portal, site);

        await ApproveAsync(campus, waiting);
        await FollowMailedLinksAsync(portal, campus, invited);
        await CheckStillEndedAsync(campus, disabled);
        await CheckLogAsync(portal, site);
        Assert.Empty(await site.DbAsync(db => db.Incidents.ToListAsync(Ct)));
    }

    /// <summary>As the portal had made it, but under a name that is unique in the shared domain.</summary>
    private static async Task<Holder> MakeAccountAsync(TestPortal portal, TestDomain domain, string surname, bool enabled)
    {
        var name = domain.Unique(surname);
        var id = (string)(await portal.RunAsync(
            """UPDATE "AccessRequest" SET "ldapUsername" = $1 WHERE "ldapUsername" = $2 RETURNING id""", name, $"ub-{surname}"))!;
        var email = (string)(await portal.RunAsync(
            """UPDATE "VPNAccount" SET "adUsername" = $1 WHERE "accessRequestId" = $2 RETURNING email""", name, id))!;
        var dn = domain.AddUser(name, email);
        domain.Set(dn, "userAccountControl", enabled ? "512" : "514");
        domain.Set(dn, "description", $"UAR | Request ID: {id}");
        return new Holder(id, name, email, dn);
    }

    private static async Task CheckCountsAsync(TestPortal portal, ImportReport report)
    {
        var tables = await ListAsync(portal, "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'");
        Assert.Equal(30, tables.Length);
        Assert.Equal(tables.Order(), report.Tables.Select(table => table.Name).Order());
        foreach (var table in report.Tables)
        {
            Assert.Equal(await portal.RunAsync($"SELECT count(*) FROM \"{table.Name}\""), table.Imported + table.LeftOut.Values.Sum());
        }

        Assert.Equal(
            ["AccountActivationToken: 2, the link is used up", "PasswordResetToken: 1, the link has expired", "Session: 4, everyone signs in again"],
            report.Tables.SelectMany(table => table.LeftOut.Select(rows => $"{table.Name}: {rows.Value}, {rows.Key}")).Order());
    }

    private static async Task CheckRequestsAsync(TestPortal portal, Campus campus)
    {
        var admin = await campus.As("admin");
        var listed = (await admin.GetAsync("/api/admin/requests")).Expect(200).Json["requests"]!.AsArray();
        Assert.Subset(
            listed.Select(request => $"{request!["id"]} {request["status"]}").ToHashSet(),
            (await ListAsync(portal, """SELECT id || ' ' || status FROM "AccessRequest" """)).ToHashSet());

        var oldIds = await ListAsync(portal, """SELECT id FROM "AccessRequest" """);
        foreach (var oldId in oldIds)
        {
            (await admin.GetAsync($"/admin/requests/{oldId}")).Expect(200);
        }

        var grants = (await campus.Records.GrantsAsync()).Where(grant => oldIds.Contains(grant.RequestId));
        Assert.Equal(
            (await ListAsync(portal, """
                SELECT concat_ws(' ', id, "approvedBy", to_char("approvedAt", 'YYYY-MM-DD HH24:MI:SS.MS')) FROM "AccessRequest" WHERE status = 'approved'
                """)).Order(),
            grants.Select(grant => FormattableString.Invariant(
                $"{grant.RequestId} {grant.ApprovedBy.Single()} {grant.From:yyyy-MM-dd HH:mm:ss.fff}")).Order());
        Assert.Equal(40, await campus.Site.DbAsync(db => db.Comments.CountAsync(comment => oldIds.Contains(comment.RequestId), Ct)));
    }

    private static async Task CheckNoSecretCameAlongAsync(TestPortal portal, TestSite site)
    {
        var secrets = await ListAsync(portal, """
            SELECT secret FROM (
                SELECT "accountPassword" FROM "AccessRequest" UNION SELECT password FROM "BatchAccountItem" UNION SELECT password FROM "VPNAccount"
                UNION SELECT "verificationToken" FROM "AccessRequest" UNION SELECT "tokenHash" FROM "Session") stored (secret)
            WHERE secret <> ''
            """);
        var kept = string.Join('\n', await site.DbAsync(db => db.DumpAsync())) + site.Log;
        Assert.NotEmpty(secrets);
        Assert.All(secrets, secret => Assert.DoesNotContain(secret, kept));
    }

    private static async Task ApproveAsync(Campus campus, Holder holder)
    {
        var (domain, id) = (campus.Domain, holder.RequestId);
        Assert.Contains(id, (await (await campus.As("faculty")).GetAsync("/admin")).Expect(200).Text);
        (await campus.DecideAsync("faculty", id)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        (await campus.ActivateAsync(id, NewPassword)).Expect(200);
        await campus.SettleAsync();

        Assert.Equal([holder.Dn], domain.FindUsers($"(mail={holder.Email})"));
        Assert.True(domain.CanBind(holder.Username, NewPassword));
        Assert.Equal(2, domain.Read(holder.Dn, "memberOf").Length);
        Assert.Equal([new(holder.Username, "created")], await campus.Records.AccountsOfAsync(holder.Username));
        Assert.Equal("active", await VpnStatusAsync(campus, holder));
    }

    private static async Task FollowMailedLinksAsync(TestPortal portal, Campus campus, Holder invited)
    {
        (await campus.Stranger.PostAsync("/api/account/activate", new { token = "mailed", username = invited.Username, newPassword = NewPassword })).Expect(200);
        Assert.True(campus.Domain.CanBind(invited.Username, NewPassword));

        var unconfirmed = await ListAsync(
            portal, """SELECT unnest(ARRAY[id, "verificationToken"]) FROM "AccessRequest" WHERE email = 'pinwhistle@example.org'""");
        (await campus.Stranger.PostAsync($"/api/verify/confirm?token={unconfirmed[1]}")).Expect(200);
        Assert.Equal("pending_student_directors", await campus.StatusAsync(unconfirmed[0]));
    }

    private static async Task CheckStillEndedAsync(Campus campus, Holder holder)
    {
        (await (await campus.As("admin")).PostAsync("/api/reconciliation")).Expect(202);
        await campus.SettleAsync();

        var ended = await campus.Records.GrantOfRequestAsync(holder.RequestId);
        Assert.Equal(("ended", holder.Username), (await campus.Records.StateOfAsync(ended), ended.Person));
        var request = await campus.Records.PortalRequestAsync(holder.RequestId);
        Assert.Equal(("ub-director", "Project finished"), ((string?)request["adDisabledBy"], (string?)request["adDisabledReason"]));
        Assert.Equal("revoked", await VpnStatusAsync(campus, holder));
        Assert.False(campus.Domain.CanBind(holder.Username, TestDomain.Password));
        Assert.Empty(campus.Domain.Read(holder.Dn, "memberOf"));
    }

    private static async Task CheckLogAsync(TestPortal portal, TestSite site)
    {
        var imported = (UarDb db) => db.AuditEvents.Where(entry => entry.Channel == Channels.Imported);
        await site.WaitUntilAsync(
            () => site.DbAsync(db => imported(db).AllAsync(entry => entry.Sequence != null, Ct)), "the old events are sealed");
        Assert.Equal(
            (await ListAsync(portal, """SELECT id FROM "AuditLog" """)).Order(),
            (await site.DbAsync(db => imported(db).Select(entry => entry.Uid!).ToListAsync(Ct))).Order());
        var chain = await site.UseAsync<ChainCheck, ChainReport>(check => check.RunAsync(checkpoint: null, Ct));
        Assert.True(chain is { Fault: null, Events: > 143 }, chain.ToString());
    }

    private static async Task<string> VpnStatusAsync(Campus campus, Holder holder) =>
        Assert.Single(await campus.Records.VpnRecordsAsync(), record => record.AccessRequestId == holder.RequestId).Status;

    private static async Task<string[]> ListAsync(TestPortal portal, string query) =>
        (string[])(await portal.RunAsync($"SELECT ARRAY({query})"))!;

    private sealed record Holder(string RequestId, string Username, string Email, string Dn);
}
