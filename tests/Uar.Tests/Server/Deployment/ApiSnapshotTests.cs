using System.Text.Json.Nodes;
using Uar.Tests.Server.Api;
using Uar.Tests.Server.Releases;

namespace Uar.Tests.Server.Deployment;

[Collection(SharedApiSite.Name)]
public sealed class ApiSnapshotTests(ApiSite site)
{
    private const string FileName = "api.txt";

    [Fact]
    public async Task Every_route_and_field_of_each_release_is_still_there_and_as_it_was()
    {
        var today = ApiOutline.Of(await DocumentAsync());

        Assert.NotEmpty(ReleaseFolder.Versions);
        Assert.All(ReleaseFolder.Versions, version =>
        {
            var breaks = ApiOutline.Breaks(File.ReadLines(new ReleaseFolder(version).PathOf(FileName)), today);
            Assert.True(breaks.Count == 0, $"Callers of {version} would break:\n{string.Join('\n', breaks)}");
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
            new HashSet<string>
            {
                "GET /api/grants 200 items[].until:string is gone",
                "GET /api/grants query person:string is gone", "POST /api/auth/logout 200 is gone",
            },
            ApiOutline.Breaks(whole, less).ToHashSet());
        Assert.Empty(ApiOutline.Breaks(less, whole));
    }

    [Fact]
    public void Another_type_and_a_newly_required_field_break_callers_but_not_what_a_new_object_requires()
    {
        static List<string> Outline(string body, bool needsKey = false) => ApiOutline.Of(JsonNode.Parse($$"""
            { "paths": { "/a": { "post": {
                "parameters": [{ "name": "key", "in": "query", "required": {{(needsKey ? "true" : "false")}} }],
                "requestBody": { "content": { "application/json": { "schema": {{body}} } } } } } } }
            """)!);
        const string Body = """{ "properties": { "ids": { "type": "array", "items": { "type": "string" } } } }""";
        var before = Outline(Body);

        Assert.Equal(["POST /a body ids:string[] is gone"], ApiOutline.Breaks(before, Outline(Body.Replace("string", "integer"))));
        Assert.Equal(["POST /a query key is required"], ApiOutline.Breaks(before, Outline(Body, needsKey: true)));
        Assert.Equal(["POST /a body ids is required"], ApiOutline.Breaks(before, Outline(Body.Insert(1, """ "required": ["ids"], """))));
        Assert.Empty(ApiOutline.Breaks(
            before, Outline(Body.Replace("\"ids\"", """ "more": { "required": ["id"], "properties": { "id": {} } }, "ids" """))));
    }

    [Fact(Explicit = true)]
    [Trait("Records", "release")]
    public async Task Record_the_API() =>
        await File.WriteAllLinesAsync(ReleaseFolder.NewFile(FileName), ApiOutline.Of(await DocumentAsync()));

    private async Task<JsonNode> DocumentAsync() => (await site.Stranger.GetAsync("/openapi/v1.json")).Expect(200).Json;
}
