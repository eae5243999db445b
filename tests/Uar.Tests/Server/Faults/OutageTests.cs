using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

public sealed class OutageTests
{
    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    [Trait("Fault", "requests 9")]
    public async Task With_mail_down_nothing_is_lost_or_held_up_and_all_goes_out_when_it_returns(DatabaseKind database)
    {
        await using var campus = await Campus.StartRealAsync(database);
        var (ada, bob) = ($"{campus.Username("ada")}@example.edu", $"{campus.Username("bob")}@example.edu");
        var decided = await campus.AskAndConfirmAsync(ada);
        await campus.SettleAsync();
        campus.Smtp.Stop();

        var submitted = await campus.AskAsync(bob);
        (await campus.DecideAsync("director", decided)).Expect(200);
        await campus.WaitForStatusAsync(decided, "approved");
        Assert.Equal(IncidentState.Retrying, (await campus.WaitForIncidentAsync(submitted)).State);
        await campus.Site.RestartAsync();
        campus.Smtp.Start();

        await campus.Smtp.WaitForAsync(ada, "/account/activate");
        (await campus.Stranger.PostAsync($"/api/verify/confirm?token={(await campus.Site.WaitForMailAsync(bob)).Token}")).Expect(200);
        (await campus.ActivateAsync(decided, "Tr1cky-Enough-Pass!")).Expect(200);
        await campus.SettleAsync();
        Assert.False(await campus.Site.DbAsync(db => db.Incidents.AnyAsync(incident => incident.State != IncidentState.Resolved)));
    }

    [Theory]
    [InlineData(DatabaseKind.Postgres)]
    public async Task With_the_directory_down_forms_work_and_what_was_decided_completes_when_it_returns(DatabaseKind database)
    {
        await using var campus = await Campus.StartRealAsync(database);
        var bpmn = await File.ReadAllTextAsync(Path.Combine(AppContext.BaseDirectory, "workflows", "internal.bpmn"));

        // A wait after the approval lets the outage start between the decision and the directory write.
        await campus.PublishAsync(bpmn.Replace("targetRef=\"provision\"", "targetRef=\"pause\"", StringComparison.Ordinal).Replace(
            "</process>",
            """
            <intermediateCatchEvent id="pause"><timerEventDefinition><timeDuration>PT1H</timeDuration></timerEventDefinition></intermediateCatchEvent>
            <sequenceFlow id="go-on" sourceRef="pause" targetRef="provision"/></process>
            """,
            StringComparison.Ordinal));
        var (ada, bob) = ($"{campus.Username("ada")}@example.edu", $"{campus.Username("bob")}@example.edu");
        var decided = await campus.AskAndConfirmAsync(ada);
        (await campus.DecideAsync("director", decided)).Expect(200);
        await campus.SettleAsync();
        campus.Domain.Relay.Stop();

        await campus.Site.AdvanceAsync("PT1H");
        var submitted = await campus.AskAndConfirmAsync(bob);
        (await campus.DecideAsync("director", submitted)).Expect(503);
        Assert.Equal(IncidentState.Retrying, (await campus.WaitForIncidentAsync(decided)).State);
        Assert.Equal("provisioning", await campus.StatusAsync(decided));
        await campus.Site.RestartAsync();
        campus.Domain.Relay.Resume();

        await campus.WaitForStatusAsync(decided, "approved");
        await campus.Smtp.WaitForAsync("director@example.edu", bob);
        (await campus.DecideAsync("director", submitted)).Expect(200);
        await campus.SettleAsync();
        Assert.Equal(2, campus.Domain.Read(Assert.Single(campus.Domain.FindUsers($"(mail={ada})")), "memberOf").Length);
        Assert.False(await campus.Site.DbAsync(db => db.Incidents.AnyAsync(incident => incident.State != IncidentState.Resolved)));
    }
}
