using System.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Uar.Connectors.Cerbos;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Tests.Server.Host;
using Uar.Tests.Support;

namespace Uar.Tests.Platform.Permissions;

/// <summary>The shipped policies and the adapter, without a site.</summary>
public sealed class CerbosPolicyTests
{
    private static readonly Question ManageSettings = new(Target.All(Kinds.Settings), Actions.Manage);

    [Fact]
    public void The_shipped_policies_are_the_role_table()
    {
        var shipped = Directory.GetFiles(TestCerbos.ShippedPolicies).ToDictionary(file => Path.GetFileName(file), File.ReadAllText);

        var stale = PolicyFiles.ByName().Except(shipped)
            .Concat(shipped.Except(PolicyFiles.ByName())).Select(file => file.Key).Distinct().ToList();

        Assert.True(
            stale.Count == 0,
            $"Stale: {string.Join(", ", stale)}. Run: dotnet run --project src/Uar.Server -- policy export deploy/cerbos/policies");
    }

    [Fact]
    public async Task The_export_drops_its_own_stale_files_and_keeps_those_of_the_site()
    {
        await using var database = await TestDatabase.CreateAsync(Core.Platform.Settings.DatabaseKind.Sqlite);
        string In(string name) => Path.Combine(database.Folder, name);
        await File.WriteAllTextAsync(In("gone.yaml"), PolicyFiles.Heading + "\n");
        await File.WriteAllTextAsync(In("grant.yaml"), PolicyFiles.Heading + "\n");
        await File.WriteAllTextAsync(In("task.yaml"), "# ours");

        Assert.Contains("Kept task.yaml", await UarProcess.RunAsync(0, database.Folder, "policy export ."));

        Assert.False(File.Exists(In("gone.yaml")));
        Assert.Equal("# ours", await File.ReadAllTextAsync(In("task.yaml")));
        Assert.Equal(PolicyFiles.ByName()["grant.yaml"], await File.ReadAllTextAsync(In("grant.yaml")));
    }

    [Fact]
    public async Task The_shipped_policies_compile_and_pass_their_own_tests()
    {
        var (exitCode, output) = await TestCerbos.CompileAsync();

        Assert.True(exitCode == 0, output);
        Assert.Matches(@"[1-9]\d* OK", output);
    }

    [Fact]
    public async Task Every_kind_action_role_and_set_of_facts_gets_the_same_answer_built_in_and_on_Cerbos()
    {
        await using var cerbos = new TestCerbos();
        await cerbos.StartAsync();
        await using var services = Adapter(cerbos.Address);
        var rules = BuiltInPolicy.Rules.ToList();
        var factSets = NamesIn(typeof(Facts))
            .Aggregate<string, List<string[]>>([[]], (sets, fact) => [.. sets, .. sets.Select(set => set.Append(fact).ToArray())]);
        string[] actions = [.. NamesIn(typeof(Actions)).Union(rules.Select(rule => rule.Action)), "no-such-action"];
        List<Question> questions =
        [
            .. from kind in NamesIn(typeof(Kinds)).Union(rules.Select(rule => rule.Kind)).Append("no-such-kind")
               from facts in factSets
               select new Question(new Target(kind, "*", facts), actions),

            // Each of these would be refused by Cerbos if it were sent as it is.
            new(new Target(Kinds.Audit, ""), Actions.View, Actions.View),
            new(Target.All(Kinds.Audit)),
            new(Target.All(Kinds.Audit), [.. Enumerable.Range(0, 60).Select(number => $"action-{number}"), Actions.View]),
        ];
        var person = new Principal("ada", "1", "Ada", null, new HashSet<string>(), ["CN=Lab,DC=example,DC=edu"]);
        var roles = Roles.All.Union(rules.SelectMany(rule => rule.Roles)).ToList();
        Principal[] principals = [Principal.Stranger, person, person.WithRoles(roles), .. roles.Select(role => person.WithRoles([role]))];

        foreach (var principal in principals)
        {
            var builtIn = await LinesAsync(new BuiltInPolicy(), principal, questions);
            Assert.Contains(builtIn, line => line.EndsWith(nameof(Verdict.Allowed), StringComparison.Ordinal));
            Assert.Equal(builtIn, await LinesAsync(services.GetRequiredService<IPolicy>(), principal, questions));
        }
    }

    [Fact]
    public async Task Over_TLS_only_the_named_authority_is_trusted_and_the_doctor_finds_a_missing_policy()
    {
        using TestCertificate certificate = new(), other = new();
        await using var cerbos = new TestCerbos(certificate);
        File.Delete(cerbos.PolicyFile(Kinds.Term));
        await cerbos.StartAsync();
        await using ServiceProvider trusting = Adapter(cerbos.Address, certificate.CaFile), wary = Adapter(cerbos.Address, other.CaFile);

        Assert.Equal(Verdict.Allowed, await AskAsync(trusting));
        Assert.Equal(Verdict.Unreachable, await AskAsync(wary));
        Assert.Contains("CERBOS_CA_FILE", (await Assert.ThrowsAsync<OutageException>(() => CheckCerbos.RunAsync(wary, default))).Diagnosis);
        Assert.Contains(
            "nothing on: term.", (await Assert.ThrowsAsync<StepFailedException>(() => CheckCerbos.RunAsync(trusting, default))).Message);
    }

    [Fact]
    public async Task Anything_but_a_whole_answer_is_unreachable()
    {
        const string Whole = """{"results":[{"resource":{"kind":"settings"},"actions":{"manage":"EFFECT_ALLOW"}}]}""";
        var (address, reply) = ($"http://127.0.0.1:{FreePort.Next()}", (Status: 200, Body: Whole));
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls(address);
        await using var standIn = builder.Build();
        standIn.Run(http =>
        {
            http.Response.StatusCode = reply.Status;
            return reply.Body is "hang" ? Task.Delay(Timeout.Infinite, http.RequestAborted) : http.Response.WriteAsync(reply.Body);
        });
        await standIn.StartAsync();
        await using var services = Adapter(address);
        Assert.Equal(Verdict.Allowed, await AskAsync(services));

        (int, string)[] broken =
        [
            (500, Whole), (302, Whole), (200, "<html>"), (200, "null"), (200, "{}"), (200, """{"results":[null]}"""), (200, "hang"),
            (200, Whole.Replace("settings", "form")), (200, Whole.Replace("manage", "view")), (200, Whole.Replace("ALLOW", "UNSPECIFIED")),
        ];
        foreach (var each in broken)
        {
            reply = each;
            Assert.Equal((each, Verdict.Unreachable), (each, await AskAsync(services)));
        }
    }

    private static ServiceProvider Adapter(string address, string? caFile = null) =>
        new ServiceCollection().AddLogging()
            .AddCerbos(new CerbosSettings(new Uri(address), caFile, AllowBypass: false)).BuildServiceProvider();

    private static async Task<Verdict> AskAsync(IServiceProvider services) =>
        (await services.GetRequiredService<IPolicy>().AskAsync(Principal.Operator, [ManageSettings], default))[0][Actions.Manage];

    private static IEnumerable<string> NamesIn(Type constants) =>
        constants.GetFields(BindingFlags.Public | BindingFlags.Static).Select(field => field.GetValue(null)).OfType<string>();

    private static async Task<string[]> LinesAsync(IPolicy policy, Principal principal, List<Question> questions) =>
    [
        .. from pair in questions.Zip(await policy.AskAsync(principal, questions, default))
           let asked = $"{string.Join('+', principal.Roles)} on {pair.First.Target.Kind} ({string.Join('+', pair.First.Target.Facts)})"
           from action in pair.First.Actions
           select $"{asked} {action}: {pair.Second[action]}",
    ];
}
