using System.Text.Json.Nodes;

namespace Uar.Tests.Deployment;

/// <summary>
/// An OpenAPI document cut down to the names that callers rely on. A line is a route, and a part of it with its fields:
/// <c>GET /api/grants | 200 | items items[].id total</c>.
/// </summary>
public static class ApiOutline
{
    private const string Bar = " | ";

    private static readonly string[] Combiners = ["allOf", "anyOf", "oneOf"];

    public static List<string> Of(JsonNode document) =>
    [
        .. (from path in Members(document["paths"])
            where !path.Key.StartsWith("/api/demo/", StringComparison.Ordinal)
            from method in Members(path.Value)
            from part in PartsOf(method.Value!, document)
            let fields = string.Join(' ', part.Fields.Distinct().Order(StringComparer.Ordinal))
            select string.Join(Bar, $"{method.Key.ToUpperInvariant()} {path.Key}", part.Name, fields).TrimEnd(' ', '|'))
        .Order(StringComparer.Ordinal),
    ];

    /// <summary>What the earlier outline has and the later one lacks.</summary>
    public static List<string> Removed(IEnumerable<string> earlier, IEnumerable<string> later) => [.. Names(earlier).Except(Names(later))];

    private static IEnumerable<string> Names(IEnumerable<string> outline) => outline.Select(line => line.Split(Bar)).SelectMany(line =>
        line.Skip(2).SelectMany(fields => fields.Split(' ')).Select(field => $"{line[0]} {line[1]} {field}").Prepend($"{line[0]} {line[1]}"));

    private static IEnumerable<(string Name, IEnumerable<string> Fields)> PartsOf(JsonNode operation, JsonNode document)
    {
        IEnumerable<string> FieldsIn(JsonNode? body) => Members(body?["content"]).SelectMany(type => FieldsOf(type.Value!["schema"], "", document, []));

        foreach (var place in (operation["parameters"]?.AsArray() ?? []).GroupBy(parameter => (string)parameter!["in"]!).Where(place => place.Key != "path"))
        {
            yield return (place.Key, place.Select(parameter => (string)parameter!["name"]!));
        }

        if (operation["requestBody"] is { } request)
        {
            yield return ("body", FieldsIn(request));
        }

        foreach (var (status, response) in Members(operation["responses"]))
        {
            yield return (status, FieldsIn(response));
        }
    }

    /// <param name="within">The references that led here. A schema may hold itself.</param>
    private static IEnumerable<string> FieldsOf(JsonNode? node, string prefix, JsonNode document, string[] within)
    {
        if (node is not JsonObject schema)
        {
            return [];
        }

        if ((string?)schema["$ref"] is { } reference)
        {
            var target = reference.Split('/').Skip(1).Aggregate((JsonNode?)document, (parent, name) => parent?[name]);
            return within.Contains(reference) ? [] : FieldsOf(target, prefix, document, [.. within, reference]);
        }

        IEnumerable<string> Below(JsonNode? inner, string path) => FieldsOf(inner, path, document, within);
        string PathOf(string name) => $"{prefix}.{name}".TrimStart('.');
        return
        [
            .. Members(schema["properties"]).SelectMany(field => Below(field.Value, PathOf(field.Key)).Append(PathOf(field.Key))),
            .. Below(schema["items"], $"{prefix}[]"),
            .. Below(schema["additionalProperties"], PathOf("*")),
            .. Combiners.SelectMany(combiner => schema[combiner]?.AsArray() ?? []).SelectMany(choice => Below(choice, prefix)),
        ];
    }

    private static JsonObject Members(JsonNode? node) => node as JsonObject ?? [];
}
