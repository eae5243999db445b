using System.Text.Json;
using System.Text.Json.Nodes;

namespace Uar.Tests.Portal.Contract;

/// <summary>
/// The recorded shapes are merged over many answers, so the rows of a list are taken together too. Further keys are no difference,
/// and a lone "null" or an empty list says nothing of the type.
/// </summary>
internal static class Shapes
{
    public static IEnumerable<(string Path, string What)> Compare(JsonNode? shape, IReadOnlyList<JsonNode?> values, string path)
    {
        var given = values.OfType<JsonNode>().ToList();
        string[] types = shape is JsonValue ? shape.ToString().Split('|') : [TypeOf(shape), "null"];
        if (types is ["null", ..])
        {
            return [];
        }

        if (given.Find(value => !types.Contains(TypeOf(value))) is { } wrong)
        {
            return [(path, $"is {TypeOf(wrong)}, not {types[0]}")];
        }

        if (given.Count == 0)
        {
            return types.Contains("null") ? [] : [(path, $"is null, not {types[0]}")];
        }

        return shape switch
        {
            JsonObject members => members.SelectMany(member => CompareMember(member.Key, member.Value, given, path)),
            JsonArray { Count: > 0 } list => given.SelectMany(value => value.AsArray()).ToList() switch
            {
                [] => path.Contains('.') ? [] : [(path, "is empty, so nothing was compared")],
                var rows => Compare(list[0], rows, path),
            },
            _ => [],
        };
    }

    private static IEnumerable<(string Path, string What)> CompareMember(string key, JsonNode? shape, List<JsonNode> owners, string path)
    {
        var (here, values) = (path == ""
            ? key
            : $"{path}.{key}", owners.Where(owner => owner.AsObject().ContainsKey(key)).Select(owner => owner[key]).ToList());
        return values.Count == 0 ? [(here, "is missing")] : Compare(shape, values, here);
    }

    private static string TypeOf(JsonNode? value) => (value?.GetValueKind() ?? JsonValueKind.Null) switch
    {
        JsonValueKind.True or JsonValueKind.False => "boolean",
        var kind => kind.ToString().ToLowerInvariant(),
    };
}
