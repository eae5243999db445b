using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Access.Grants;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Errors;
using Uar.Tests.Support;

namespace Uar.Tests.Provisioning.Model;

/// <summary>Takes random steps on a site without waiting for its jobs. The seed fixes the steps, not how they cross with jobs.</summary>
internal sealed class ModelRun(ModelSite site, Witness witness, int seed, ITestOutputHelper output)
{
    private const int Rounds = 2;

    private readonly Random _random = new(seed);
    private readonly HashSet<TestAccount> _away = [];
    private int _names;

    /// <summary>Every kind of step comes in each round, so many times.</summary>
    private (int Times, Func<Task<string>> Take)[] Steps =>
    [
        (14, GiveAsync), (5, RevokeAsync), (5, PassTimeAsync), (2, RenamePersonAsync), (1, RenameGroupAsync), (4, LeaveOrReturnAsync),
        (3, BreakDirectoryAsync), (4, BreakHubAsync), (2, HealAsync), (1, RestartAsync),
    ];

    public async Task RunAsync()
    {
        foreach (var name in new[] { "ann", "bob", "cyd", "dee" })
        {
            witness.People.Add(await site.Campus.Directory.AddUserAsync(name, $"{name}@example.edu"));
        }

        for (var round = 1; round <= Rounds; round++)
        {
            var steps = Steps.SelectMany(step => Enumerable.Repeat(step.Take, step.Times)).ToArray();
            _random.Shuffle(steps);
            foreach (var step in steps)
            {
                output.WriteLine(await step());
                await witness.RequireNothingUntrueAsync();
            }

            // An outage never settles, so what is left are targets that refuse.
            output.WriteLine("Outages end, and things settle");
            var refusesRemovals = round % 2 == 1;
            site.Directory.Refuse(call => refusesRemovals ? call.RemovesMember : call.AddsMember, "No rights.");
            site.Hub.Answer = resource => resource == "files" ? HubAnswer.Refuses : HubAnswer.Works;
            await SettleAsync(mayBeBlocked: true);
        }

        output.WriteLine("Everything works, and every incident is retried");
        await HealAsync();
        await Task.WhenAll(witness.People.Where(LeavesInDirectory).Select(person => SwitchAsync(person, enabled: true)));
        await site.Campus.SettleAsync();
        foreach (var incident in await site.Site.DbAsync(db => db.Incidents.Where(each => each.ClosedAt == null).ToListAsync()))
        {
            await PostAsync($"/api/incidents/{incident.Id}/retry");
        }

        await SettleAsync(mayBeBlocked: false);

        output.WriteLine("Every grant runs out");
        await site.Site.AdvanceAsync("P3D");
        await SettleAsync(mayBeBlocked: false);
        Assert.All(await Task.WhenAll(witness.People.Select(site.HeldByAsync)), Assert.Empty);
        Assert.Equal(6, witness.Confirmations.Count);
    }

    private async Task SettleAsync(bool mayBeBlocked)
    {
        await site.Site.AdvanceAsync("PT16M");

        // After a restart in the middle of a call to the hub, the opposite call waits for a minute of real time.
        await Eventually.PassesAsync(() => witness.RequireTargetsEqualLedgerAsync(mayBeBlocked), TimeSpan.FromSeconds(80));
        await witness.RequireNothingUntrueAsync();
    }

    private T Any<T>(params IReadOnlyList<T> choices) => choices[_random.Next(choices.Count)];

    private async Task<string> GiveAsync()
    {
        var (person, resource, startsIn, hours) = (Any(witness.People), Any(ModelSite.Resources).Key, Any(0, 0, 0, 1, 3), Any(1, 2, 4, 24));
        var step = $"Give {person.Username} {resource}, in {startsIn} h for {hours} h";
        try
        {
            await site.GiveAsync(person, resource, TimeSpan.FromHours(startsIn), TimeSpan.FromHours(hours));
            return step;
        }
        catch (RefusalException refusal) when (refusal.Message.Contains("has left", StringComparison.Ordinal))
        {
            return $"{step}: they have left";
        }
    }

    private async Task<string> RevokeAsync()
    {
        var pick = _random.Next();
        var grants = await site.Site.DbAsync(db => db.Grants.Include(grant => grant.Holder)
            .Where(grant => grant.State != GrantState.Ended).OrderBy(grant => grant.Id).ToListAsync());
        return grants.Count > 0 && grants[pick % grants.Count] is var grant
            ? $"Revoke {grant.ResourceKey} of {grant.Holder!.Username}: {Checked(await site.RevokeAsync(grant.Id))}"
            : "Nothing to revoke";
    }

    private async Task<string> PassTimeAsync()
    {
        var duration = Any("PT2M", "PT20M", "PT1H", "PT2H");
        await site.Site.AdvanceAsync(duration);
        return $"{duration} pass";
    }

    private async Task<string> RenamePersonAsync()
    {
        var person = Any(witness.People);
        var name = $"{person.Username}{++_names}";
        await site.Site.DbAsync(db => db.BuiltInUsers.Where(user => user.Id == person.Id)
            .ExecuteUpdateAsync(set => set.SetProperty(user => user.Username, name)
                .SetProperty(user => user.Email, $"{name}@example.edu")));
        return $"Rename {person.Username} to {name}";
    }

    private async Task<string> RenameGroupAsync()
    {
        var group = Any(ModelSite.Groups);
        var (id, dn) = (Holding.Group(group).Name, BuiltInNames.Group($"{group}{++_names}"));
        await site.Site.DbAsync(db => db.BuiltInGroups.Where(each => each.Id == id)
            .ExecuteUpdateAsync(set => set.SetProperty(each => each.Dn, dn)));
        return $"Rename the group {group} to {dn}";
    }

    /// <summary>Half of the people leave by an admin's order, and half because someone disables them in the directory.</summary>
    private bool LeavesInDirectory(TestAccount person) => witness.People.IndexOf(person) % 2 == 1;

    private async Task<string> LeaveOrReturnAsync()
    {
        var (person, mayReturn, isNoticed) = (Any(witness.People), Any(true, true, false), Any(true, false));
        person = mayReturn ? witness.People.Find(_away.Contains) ?? person : person;
        var leaves = !_away.Remove(person) && _away.Add(person);
        var step = $"{person.Username} {(leaves ? "leaves" : "returns")}";
        if (LeavesInDirectory(person))
        {
            await SwitchAsync(person, enabled: !leaves);
            if (leaves)
            {
                return $"{step} in the directory. A pass: {(isNoticed ? await PostAsync("/api/reconciliation") : "none")}";
            }
        }

        var targetUsername = await site.Site.DbAsync(db =>
            db.BuiltInUsers.Where(user => user.Id == person.Id).Select(user => user.Username).SingleAsync());
        var order = new { actionType = leaves ? "disable_both" : "enable_both", targetUsername, reason = "A change of job" };
        return $"{step} by order: {await PostAsync("/api/admin/account-lifecycle", order)}";
    }

    private Task SwitchAsync(TestAccount person, bool enabled) =>
        site.Site.Services.GetRequiredService<BuiltInDirectory>().SetEnabledAsync(person.Id, enabled, default);

    private Task<string> BreakDirectoryAsync()
    {
        var (directory, calls) = (site.Directory, 0);
        var (what, apply) = Any<(string, Action)>(
            ("is down", directory.GoDown),
            ("fails every seventh call", () => directory.GoDownFor(_ => Interlocked.Increment(ref calls) % 7 == 0)),
            ("fails writes", () => directory.GoDownFor(call => call.AddsMember || call.RemovesMember)),
            ("refuses to add", () => directory.Refuse(call => call.AddsMember, "No rights.")),
            ("refuses to remove", () => directory.Refuse(call => call.RemovesMember, "No rights.")));
        apply();
        return Task.FromResult($"The directory {what}");
    }

    private Task<string> BreakHubAsync()
    {
        var (fault, every, calls) = (Any(HubAnswer.Fails, HubAnswer.Refuses, HubAnswer.ActsAndHangsUp), Any(1, 1, 2), 0);
        site.Hub.Answer = _ => Interlocked.Increment(ref calls) % every == 0 ? fault : HubAnswer.Works;
        return Task.FromResult($"The hub {fault}, in one call of {every}");
    }

    private Task<string> HealAsync()
    {
        site.Directory.Recover();
        site.Hub.Answer = _ => HubAnswer.Works;
        return Task.FromResult("Every target works");
    }

    private async Task<string> RestartAsync()
    {
        // With the built-in directory, a site makes its role groups at each start.
        await site.Site.StopAsync();
        site.Directory.Recover();
        await site.Site.RestartAsync();
        return "Restart";
    }

    private async Task<string> PostAsync(string path, object? body = null) =>
        Checked(await (await site.Campus.As("admin")).PostAsync(path, body));

    /// <summary>An order may come too late, or find the directory down. It must not crash.</summary>
    private static string Checked(Reply reply)
    {
        Assert.True(reply.Status is < 300 or 400 or 404 or 409 or 503, $"{reply.Status}: {reply.Text}");
        return reply.Status < 300 ? "done" : reply.Text;
    }
}
