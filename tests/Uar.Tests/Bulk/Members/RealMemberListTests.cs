using Uar.Tests.Bulk.Batches;
using Uar.Tests.Support;

namespace Uar.Tests.Bulk.Members;

public sealed class RealMemberListTests
{
    [Fact]
    public async Task On_Samba_a_list_outlasts_an_outage_and_a_restart_finds_aliases_and_calls_no_nested_member_removed()
    {
        await using var campus = await Campus.StartRealAsync();
        var (domain, admin) = (campus.Domain, await campus.As("admin"));
        string[] names = [.. Enumerable.Range(1, 8).Select(number => domain.Unique($"m{number}"))];
        var dns = Array.ConvertAll(names, name => domain.AddUser(name, $"{name}@example.edu"));
        domain.Set(dns[1], "proxyAddresses", "smtp:Proxy@example.edu");
        domain.Set(dns[2], "otherMailbox", "other@example.edu");
        var group = domain.AddGroup("course (a)", dns[7]);
        string[] groups = ["course (*"], approvers = ["role:approver"];
        await campus.EndOfAsync(
            (await admin.PostAsync("/api/resources/from-groups", new { groups, approvers, reason = "New" })).Expect(202).BatchId());
        string[] people = [$"{names[0]}@example.edu", "proxy@example.edu", "other@example.edu", .. names[3..], "*"];

        var id = await campus.StartListAsync("course-a", people, "P30D");
        domain.Relay.Stop();
        await campus.Site.RestartAsync();
        domain.Relay.Resume();
        campus.Forget("admin");
        await Eventually.PassesAsync(async () =>
            (await (await campus.Site.SignInAsync(campus.Username("admin"), campus.StaffPassword)).GetAsync("/api/batches")).Expect(200));

        Assert.Equal((9, 8, 1), (await campus.EndOfAsync(id)).Counts());
        Assert.Equal(dns.Order(), domain.Read(group, "member").Order());
        Assert.Equal(names.Order(), (await campus.Records.GrantsAsync()).Select(grant => grant.Person).Order());

        var team = domain.AddGroup("team", dns[4]);
        domain.AddMember(group, team);
        var rows = await campus.ResultsAsync(await campus.StartListAsync("course-a", names[..1], replace: true));
        Assert.Equal(["unchanged", "done", "done", "done", "blocked", "done", "done", "done"], rows.Select(row => row.State));
        Assert.Contains("through another group", rows[4].Error);
        Assert.Equal(new[] { dns[0], team }.Order(), domain.Read(group, "member").Order());
    }
}
