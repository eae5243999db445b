using System.Text.Json.Nodes;
using Uar.Tests.Api;

namespace Uar.Tests.Deployment;

[Collection(SharedApiSite.Name)]
public sealed class ApiSnapshotTests(ApiSite site)
{
    private const string FileName = "api.txt";

    [Fact]
    public async Task Every_route_and_field_of_each_release_is_still_there()
    {
        var today = ApiOutline.Of(await DocumentAsync());

        Assert.NotEmpty(ReleaseFolder.Versions);
        Assert.All(ReleaseFolder.Versions, version =>
        {
            var removed = ApiOutline.Removed(File.ReadLines(new ReleaseFolder(version).PathOf(FileName)), today);
            Assert.True(removed.Count == 0, $"Callers of {version} would miss:\n{string.Join('\n', removed)}");
        });
    }

    [Fact]
    public async Task A_route_parameter_or_field_is_missed_when_it_goes_and_not_when_it_comes()
    {
        var document = await DocumentAsync();
        var whole = ApiOutline.Of(document);
        JsonNode Resolve(JsonNode schema) => document["components"]!["schemas"]![((string)schema["$ref"]!).Split('/')[^1]]!["properties"]!;
        var grants = document["paths"]!["/api/grants"]!["get"]!;
        var page = Resolve(grants["responses"]!["200"]!["content"]!["application/json"]!["schema"]!);

        Resolve(page["items"]!["items"]!).AsObject().Remove("until");
        grants["parameters"]!.AsArray().RemoveAll(parameter => (string?)parameter!["name"] == "person");
        document["paths"]!.AsObject().Remove("/api/auth/logout");
        var less = ApiOutline.Of(document);

        Assert.Superset(
            new HashSet<string> { "GET /api/grants 200 items[].until", "GET /api/grants query person", "POST /api/auth/logout 200" },
            ApiOutline.Removed(whole, less).ToHashSet());
        Assert.Empty(ApiOutline.Removed(less, whole));
    }

    [Fact(Explicit = true)]
    [Trait("Records", "release")]
    public async Task Record_the_API() => await File.WriteAllLinesAsync(ReleaseFolder.NewFile(FileName), ApiOutline.Of(await DocumentAsync()));

    private async Task<JsonNode> DocumentAsync() => (await site.Stranger.GetAsync("/openapi/v1.json")).Expect(200).Json;
}
