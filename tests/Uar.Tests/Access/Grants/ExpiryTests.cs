using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Access.Grants;

public sealed class ExpiryTests
{
    private const string Student = "student@example.edu";

    [Fact]
    public async Task A_four_hour_grant_leaves_the_directory_after_a_restart_and_after_an_outage_that_admins_see()
    {
        await using var campus = await Campus.StartRealAsync();
        var engineer = campus.Domain.AddUser(campus.Username("engineer"), "engineer@example.edu");
        await PublishHoursAsync(campus);

        await GrantAsync(campus, "engineer", hours: 4);
        Assert.Equal(2, campus.Domain.Read(engineer, "memberOf").Length);
        var clock = campus.Site.Clock;
        await campus.Site.StopAsync();
        clock.Advance(TimeSpan.FromHours(4));
        await campus.Site.RestartAsync();
        await Eventually.TrueAsync(() => campus.Domain.Read(engineer, "memberOf").Length == 0);
        await campus.Smtp.WaitForAsync("engineer@example.edu", "has ended");

        campus.Forget("engineer", "director");
        var id = await GrantAsync(campus, "engineer", hours: 4);
        campus.Domain.Relay.Stop();
        await campus.Site.AdvanceAsync("PT4H");
        var incident = await campus.WaitForIncidentAsync(id);
        Assert.Equal(IncidentState.Retrying, incident.State);
        Assert.Contains(campus.Username("engineer"), incident.Title);
        Assert.Equal(2, campus.Domain.Read(engineer, "memberOf").Length);

        campus.Domain.Relay.Resume();
        await campus.SettleAsync();
        Assert.Empty(campus.Domain.Read(engineer, "memberOf"));
        Assert.True(campus.Domain.CanBind(campus.Username("engineer"), TestDomain.Password));
        Assert.Equal(IncidentState.Resolved, (await campus.Site.DbAsync(db => db.Incidents.SingleAsync())).State);
    }

    [Fact]
    public async Task Of_two_grants_the_first_ends_in_silence_and_a_year_later_both_can_still_be_accounted_for()
    {
        await using var campus = await Campus.StartAsync();
        await PublishHoursAsync(campus);
        await GrantAsync(campus, "student", hours: 10 * 24);
        await GrantAsync(campus, "student", hours: 20 * 24);
        var during = await campus.Site.AdvanceAsync("P4D");

        await AdvanceAsync(campus, "P7D");
        Assert.Equal(["student"], await MembersAsync(campus));
        Assert.Empty(campus.Site.Mail(Student));

        await AdvanceAsync(campus, "P3D");
        Assert.Contains("ends soon", Assert.Single(campus.Site.Mail(Student)).Subject);
        await AdvanceAsync(campus, "P6D");
        Assert.Empty(await MembersAsync(campus));
        Assert.Single(campus.Site.Mail(Student, "has ended"));

        await AdvanceAsync(campus, "P1Y");
        var auditor = await campus.As("auditor");
        Assert.Equal("0", (await auditor.GetAsync("/api/grants"))["total"]);
        var then = (await auditor.GetAsync($"/api/grants?person=student&at={during.UtcDateTime:O}")).Expect(200).Json["items"]!.AsArray();
        Assert.Equal(["director", "director"], then.Select(grant => (string?)grant!["approvedBy"]!.AsArray().Single()));
        Assert.Contains("Dana Director answered", (await auditor.GetAsync($"/api/requests/{then[0]!["requestId"]}/history")).Text);
    }

    [Fact]
    public async Task An_early_end_cancels_the_waits_and_a_moved_end_moves_them_and_a_missed_warning_is_not_sent_late()
    {
        await using var campus = await Campus.StartAsync();
        await PublishHoursAsync(campus);
        var revoked = await campus.Records.GrantOfRequestAsync(await GrantAsync(campus, "student", hours: 10 * 24));
        var moved = await campus.Records.GrantOfRequestAsync(await GrantAsync(campus, "student2", hours: 10 * 24));
        await GrantAsync(campus, "owner", hours: 9 * 24);

        (await (await campus.As("admin")).PostAsync($"/api/grants/{revoked.Id}/revoke")).Expect(200);
        await InProcess.MoveEndAsync(campus.Site, moved.Id, moved.From.AddDays(30));
        await AdvanceAsync(campus, "P15D");

        Assert.Equal(["student2"], await MembersAsync(campus));
        Assert.Contains("ended early", Assert.Single(campus.Site.Mail(Student)).Text);
        Assert.Contains("as planned", Assert.Single(campus.Site.Mail("owner@example.edu")).Text);
        Assert.Empty(campus.Site.Mail("student2@example.edu"));
        Assert.Equal(1, await campus.Site.DbAsync(db => db.Instances.CountAsync(instance => instance.EndedAt == null)));
        await AdvanceAsync(campus, "P9D");
        Assert.Single(campus.Site.Mail("student2@example.edu", "ends soon"));
    }

    [Theory]
    [InlineData("America/Los_Angeles", "03-14", "11-07")]
    [InlineData("Pacific/Auckland", "03-14", "04-04", "09-26")]
    public async Task Until_a_day_means_the_end_of_that_day_where_the_site_is(string zoneName, params string[] days)
    {
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = { ["TIME_ZONE"] = zoneName } });
        await PublishHoursAsync(campus);
        var zone = TimeZoneInfo.FindSystemTimeZoneById(zoneName);

        // The clocks change on these days in every year whose 14 March is a Sunday.
        var year = Enumerable.Range(campus.Site.Clock.GetUtcNow().Year + 1, 12)
            .First(each => new DateOnly(each, 3, 14).DayOfWeek == DayOfWeek.Sunday);
        foreach (var day in days.Select(each => DateOnly.Parse($"{year}-{each}", CultureInfo.InvariantCulture)))
        {
            var id = await campus.AskAsAsync("student", "hours", new { days = 200_000 });
            (await campus.AnswerAsync("director", await campus.OpenTaskAsync(id), new { outcome = "approved", until = day })).Expect(200);
            var midnight = new DateTimeOffset(TimeZoneInfo.ConvertTimeToUtc(day.AddDays(1).ToDateTime(TimeOnly.MinValue), zone));

            await AdvanceAsync(campus, $"PT{(long)(midnight - campus.Site.Clock.GetUtcNow()).TotalMinutes - 5}M");
            Assert.Equal(["student"], await MembersAsync(campus));
            await AdvanceAsync(campus, "PT6M");
            Assert.Empty(await MembersAsync(campus));
            Assert.Equal(midnight, (await campus.Records.GrantOfRequestAsync(id)).Until);
        }
    }

    [Theory]
    [InlineData(DatabaseKind.Postgres, 2)]
    public async Task After_any_sequence_of_asking_approving_revoking_time_and_restarts_membership_equals_the_live_grants(
        DatabaseKind database, int seed)
    {
        await using var campus = await Campus.StartAsync(database);
        await PublishHoursAsync(campus);
        var (random, hour, restarts, grantsMade) = (new Random(seed), 0, 0, 0);
        string[] people = ["student", "student2", "owner"];
        var waiting = new Dictionary<string, (string Person, int Hours)>();
        var live = new Dictionary<string, (string Person, int Until)>();
        for (var step = 1; step <= 90; step++)
        {
            switch (random.Next(20))
            {
                case < 7:
                    var asked = (Person: people[random.Next(people.Length)], Hours: random.Next(1, 9));
                    waiting[await campus.AskAsAsync(asked.Person, "hours", new { days = asked.Hours })] = asked;
                    break;
                case < 13 when waiting.Count > 0:
                    var (id, (person, hours)) = waiting.ElementAt(random.Next(waiting.Count));
                    (await campus.DecideAsync("director", id)).Expect(200);
                    waiting.Remove(id);
                    (live[id], grantsMade) = ((person, hour + hours), grantsMade + 1);
                    break;
                case < 15 when live.Count > 0:
                    var revoked = live.Keys.ElementAt(random.Next(live.Count));
                    var grant = await campus.Records.GrantOfRequestAsync(revoked);
                    (await (await campus.As("admin")).PostAsync($"/api/grants/{grant.Id}/revoke")).Expect(200);
                    live.Remove(revoked);
                    break;
                case 19 when restarts++ < 3:
                    await campus.Site.RestartAsync();
                    break;
                default:
                    var jump = random.Next(1, 4);
                    hour += jump;
                    await campus.Site.AdvanceAsync($"PT{jump}H");
                    live = live.Where(each => each.Value.Until > hour).ToDictionary();
                    break;
            }

            // In between, jobs overlap with the next steps.
            if (step % 6 == 0)
            {
                await campus.SettleAsync();
                Assert.Equal(live.Values.Select(grant => grant.Person).Distinct().Order(), await MembersAsync(campus));
                Assert.Equal($"{live.Count}", (await (await campus.As("admin")).GetAsync("/api/grants"))["total"]);
            }
        }

        Assert.True(restarts > 0 && grantsMade > 10, "The seed should exercise restarts and many grants.");
    }

    /// <summary>A form whose one number is the hours of access to the campus lab.</summary>
    private static Task PublishHoursAsync(Campus campus) => campus.PublishAsync(new Diagram("hours").Approval("review", "role:director")
        .Service("grant", "access.grant", ("until", "PT{{ form.days }}H")).Chain("start", "review").Flow("review", "grant", "approved")
        .Chain("grant", "yes").ToString());

    private static async Task<string> GrantAsync(Campus campus, string person, int hours)
    {
        var id = await campus.AskAsAsync(person, "hours", new { days = hours });
        (await campus.DecideAsync("director", id)).Expect(200);
        await campus.SettleAsync();
        return id;
    }

    private static async Task AdvanceAsync(Campus campus, string duration)
    {
        await campus.Site.AdvanceAsync(duration);
        await campus.SettleAsync();
    }

    private static Task<List<string>> MembersAsync(Campus campus) => campus.Directory.MembersAsync("campus-lab");
}
