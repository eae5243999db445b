using System.Text.Json.Nodes;
using Uar.Tests.Support;

namespace Uar.Tests.Portal.Contract;

public class ContractTests
{
    /// <summary>WALK=EventWalk runs that walk alone.</summary>
    [Fact]
    public async Task Every_call_of_the_portal_answers_in_its_shape()
    {
        var (data, only) = (Environment.GetEnvironmentVariable("UAR_TEST_DATA"), Environment.GetEnvironmentVariable("WALK"));
        Assert.SkipWhen(string.IsNullOrEmpty(data), "Set UAR_TEST_DATA to a folder that holds uar-portal-shapes.json.");
        var shapes = JsonNode.Parse(await File.ReadAllTextAsync(Path.Combine(data, "uar-portal-shapes.json")))!.AsObject();
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = { ["CRON_SECRET"] = PortalContract.CronSecret } });
        var contract = new PortalContract(campus, shapes);

        var walks = typeof(IPortalWalk).Assembly.GetTypes().Where(type => type.IsClass && type.IsAssignableTo(typeof(IPortalWalk)));
        foreach (var walk in walks.Where(type => only is null || type.Name == only).OrderBy(type => type.Name))
        {
            try
            {
                await ((IPortalWalk)Activator.CreateInstance(walk)!).RunAsync(contract);
            }
            catch (Exception error)
            {
                contract.Mismatches.Add($"{walk.Name} broke off: {error}");
            }
        }

        var uncalled = shapes.Select(shape => shape.Key).Except(contract.Called)
            .Where(_ => only is null).Select(call => $"{call}: no walk calls it");
        string[] faults = [.. contract.Mismatches.Distinct(), .. uncalled];
        Assert.True(faults.Length == 0 && contract.Called.Count > 0, string.Join('\n', faults));
        TestContext.Current.TestOutputHelper!.WriteLine(string.Join('\n', contract.Differences));
    }

    [Fact]
    public void A_missing_key_a_wrong_type_a_null_and_an_empty_list_are_differences()
    {
        var shape = JsonNode.Parse(
            """{"rows":[{"id":"string","end":"string|null","n":"number"}],"ok":"boolean","tags":["string"],"any":"null"}""");
        var answer = JsonNode.Parse("""{"rows":[{"id":7,"end":null}],"ok":null,"tags":[],"any":1,"more":2}""");

        Assert.Equal(["rows.id", "rows.n", "ok", "tags"], Shapes.Compare(shape, [answer], "").Select(difference => difference.Path));
    }
}
