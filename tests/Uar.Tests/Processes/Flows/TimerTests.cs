using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Flows;

public sealed class TimerTests
{
    [Fact]
    [Trait("Fault", "requests 10")]
    public async Task An_unconfirmed_request_expires_and_the_address_can_ask_again()
    {
        await using var campus = await Campus.StartAsync();
        var first = await campus.AskAsync("ada@example.edu");
        var token = (await campus.Site.WaitForMailAsync("ada@example.edu")).Token;

        await campus.Site.AdvanceAsync("PT24H");

        Assert.Equal("expired", await campus.StatusAsync(first));
        await campus.Site.WaitForMailAsync("ada@example.edu", "expired");
        (await campus.Stranger.PostAsync($"/api/verify/confirm?token={token}")).Expect(400);
        Assert.Equal("pending_student_directors", await campus.StatusAsync(await campus.AskAndConfirmAsync("ada@example.edu")));
    }

    [Fact]
    public async Task A_review_reminds_after_three_days_and_expires_after_fourteen()
    {
        await using var campus = await Campus.StartAsync();
        var id = await campus.AskAndConfirmAsync("ada@example.edu");
        var first = await campus.Site.WaitForMailAsync("director@example.edu");

        await campus.Site.AdvanceAsync("P2DT23H");
        await campus.SettleAsync();
        Assert.Empty(campus.Site.Mail(containing: "Reminder"));

        await campus.Site.AdvanceAsync("PT1H");
        var reminder = await campus.Site.WaitForMailAsync("director@example.edu", "Reminder");
        (await campus.Stranger.GetAsync(first.Link("/decide"))).Expect(200);
        (await campus.Stranger.GetAsync(reminder.Link("/decide"))).Expect(200);

        await campus.Site.AdvanceAsync("P11D");
        Assert.Equal("expired", await campus.StatusAsync(id));
        await campus.Site.WaitForMailAsync("ada@example.edu", "nobody decided");
    }

    [Theory]
    [InlineData(DatabaseKind.Postgres)]
    public async Task Timers_missed_while_down_fire_once_over_two_restarts_and_not_in_a_burst(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        await campus.PublishAsync(new Diagram("nag").Approval("review", "user:director").Service("remind", "task.remind")
            .Timer("daily", "review", "timeCycle", "R/P1D", interrupts: false)
            .Timer("once", "review", "timeDuration", "P2D", interrupts: false)
            .Add("""<endEvent id="reminded"/>""").Chain("daily", "remind", "reminded").Chain("once", "remind")
            .Chain("start", "review").Flow("review", "yes", "approved").ToString());
        var id = await campus.AskAsAsync("student", "nag");
        await campus.SettleAsync();

        await StayDownAsync(campus, TimeSpan.FromDays(5.5));
        await campus.Site.WaitForMailAsync("director@example.edu", "Reminder");
        await campus.SettleAsync();
        await StayDownAsync(campus, TimeSpan.Zero);
        Assert.Single(campus.Site.Mail(containing: "Reminder"));

        await StayDownAsync(campus, TimeSpan.FromDays(20));
        Assert.Equal("expired", await campus.StatusAsync(id));
        Assert.Single(campus.Site.Mail(containing: "Reminder"));
        var fired = await campus.Site.DbAsync(
            db => db.History.Where(entry => entry.Kind == HistoryKind.Timer).Select(entry => entry.ElementId).ToListAsync());
        Assert.Equal(["daily", "once", "review-deadline"], fired.Order());
    }

    private static async Task StayDownAsync(Campus campus, TimeSpan time)
    {
        var clock = campus.Site.Clock;
        await campus.Site.StopAsync();
        clock.Advance(time);
        await campus.Site.RestartAsync();
        await campus.Site.AdvanceAsync("PT1S");
        await campus.SettleAsync();
    }
}
