using System.Text.Json.Nodes;

namespace Uar.Tests.Server.Releases;

internal static class JsonReading
{
    /// <summary>Empty when the member is null or absent.</summary>
    public static string Text(this JsonNode node, string member) => $"{node[member]}";

    public static List<JsonNode> List(this JsonNode node, string member) => [.. node[member]!.AsArray().OfType<JsonNode>()];
}
