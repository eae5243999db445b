using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Insight.Reports;

public sealed class DailyCheckTests
{
    private const string Admin = "admin@example.edu";
    private const string Subject = "Daily check";

    // Half a day from now, so that the real clock cannot reach it during a test.
    private static string Hour => $"{(TimeProvider.System.GetUtcNow().Hour + 12) % 24}";

    [Fact]
    public async Task Two_nodes_and_a_restart_send_one_mail_a_day_with_what_needs_an_admin()
    {
        var settings = new Dictionary<string, string?>
        {
            ["DAILY_CHECK_HOUR"] = Hour,
            ["TIME_ZONE"] = "UTC",
            ["ENCRYPTION_SECRET"] = new('k', 40),
        };
        await using var campus = await Campus.StartAsync(new SiteSetup { Database = DatabaseKind.Postgres, Settings = settings });
        var site = campus.Site;
        await using var other = await TestSite.StartAsync(
            new SiteSetup { Settings = new(settings) { ["DATABASE_URL"] = site.DatabaseUrl } });
        List<TestMail> Mails() => [.. site.Mail(Admin, Subject), .. other.Mail(Admin, Subject)];
        await site.AdvanceAsync("PT1S");
        (await campus.GiveGroupAsync("student2", "prod-read", "PT1H", "*Urgent* {{ site.url }}")).Expect(200);
        var id = await campus.AskAndConfirmAsync("ada@example.edu");
        var soon = site.Clock.GetUtcNow().AddHours(60);
        await site.DbAsync(db => db.Tasks.Where(task => task.RequestId == id)
            .ExecuteUpdateAsync(set => set.SetProperty(task => task.DeadlineAt, soon)));
        await campus.SettleAsync();
        Assert.Empty(Mails());

        await Task.WhenAll(site.AdvanceAsync("P1D"), other.AdvanceAsync("P1D"));
        await campus.SettleAsync();

        var mail = Assert.Single(Mails());
        Assert.EndsWith("1 request about to expire, 1 direct grant", mail.Subject);
        Assert.Contains("- The database answers.\n- The directory answers.\n- The mail server answers.", mail.Text);
        Assert.Contains("- Ada Lovelace: ", mail.Text);
        Assert.Contains("admin gave prod-read to student2: *Urgent* {{ site.url }}", mail.Text);

        await other.RestartAsync();
        await other.AdvanceAsync("PT1S");
        await campus.SettleAsync();
        Assert.Single(Mails());

        await site.AdvanceAsync("P1D");
        await campus.SettleAsync();
        Assert.Equal(2, Mails().Count);
        Assert.Single(Mails(), each => each.Mentions("None was made."));
    }

    [Fact]
    public async Task The_admins_of_the_last_check_hear_that_the_directory_is_down()
    {
        await using var campus = await Campus.StartRealAsync(
            DatabaseKind.Sqlite, new() { ["DAILY_CHECK_HOUR"] = Hour, ["TIME_ZONE"] = "UTC" });
        await campus.Site.AdvanceAsync("PT1S");
        await campus.As("admin");
        await campus.Site.WaitUntilAsync(() => campus.Site.DbAsync(db => db.AuditChain.AnyAsync()), "an event is sealed");
        await campus.Site.AdvanceAsync("P1D");
        var well = await campus.Smtp.WaitForAsync(Admin, "all is well");
        var seals = await campus.Site.DbAsync(db => db.AuditEvents.Where(each => each.Sequence != null).ToListAsync());
        Assert.Contains(
            seals, each => well.TextBody!.Contains($"{Checkpoint.Of(each.Sequence!.Value, each.Seal!)}", StringComparison.Ordinal));

        campus.Domain.Relay.Stop();
        await campus.Site.AdvanceAsync("P1D");

        var mail = await campus.Smtp.WaitForAsync(Admin, "the directory fails");
        Assert.Contains("The directory is not answering", mail.TextBody);
        Assert.Contains("The mail server answers.", mail.TextBody);
    }
}
