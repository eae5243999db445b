using System.Text.Json.Nodes;

namespace Uar.Tests.Server.Deployment;

/// <summary>
/// An OpenAPI document cut down to what callers rely on. A line is a route, and a part of it with its fields and their types:
/// <c>GET /api/grants | 200 | items:object[] items[].id:string</c>. A field that the caller must send ends in <c>!</c>.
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

    /// <summary>What would break a caller of the earlier outline: what is gone or has another type, and what must now be sent.</summary>
    public static List<string> Breaks(IEnumerable<string> earlier, IEnumerable<string> later)
    {
        var (before, after) = (Entries(earlier), Entries(later));
        var known = before.Select(entry => entry.Route).Concat(before.Select(entry => entry.Path)).ToHashSet();
        return
        [
            .. before.Select(entry => entry.Typed).Except(after.Select(entry => entry.Typed)).Select(typed => $"{typed} is gone"),
            .. after.Where(entry => entry.IsRequired && known.Contains(entry.Owner)).Select(entry => entry.Path)
                .Except(before.Where(entry => entry.IsRequired).Select(entry => entry.Path)).Select(path => $"{path} is required"),
        ];
    }

    private static List<Entry> Entries(IEnumerable<string> outline) =>
    [
        .. from line in outline
           let cells = line.Split(Bar)
           from field in cells.Skip(2).SelectMany(fields => fields.Split(' ')).Prepend("")
           select new Entry(cells[0], cells[1], field),
    ];

    private static IEnumerable<(string Name, IEnumerable<string> Fields)> PartsOf(JsonNode operation, JsonNode document)
    {
        IEnumerable<string> FieldsIn(JsonNode? body) =>
            Members(body?["content"]).SelectMany(type => FieldsOf(type.Value!["schema"], "", document, []));

        foreach (var place in (operation["parameters"]?.AsArray()
            ?? []).GroupBy(parameter => (string)parameter!["in"]!).Where(place => place.Key != "path"))
        {
            yield return (place.Key, place.Select(each => Field((string)each!["name"]!, each["schema"], (bool?)each["required"] == true, document)));
        }

        if (operation["requestBody"] is { } request)
        {
            yield return ("body", FieldsIn(request));
        }

        foreach (var (status, response) in Members(operation["responses"]))
        {
            yield return (status, FieldsIn(response).Select(field => field.TrimEnd('!')));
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
            return within.Contains(reference) ? [] : FieldsOf(Resolve(reference, document), prefix, document, [.. within, reference]);
        }

        var required = (schema["required"]?.AsArray() ?? []).Select(name => (string?)name).ToList();
        IEnumerable<string> Below(JsonNode? inner, string path) => FieldsOf(inner, path, document, within);
        string PathOf(string name) => $"{prefix}.{name}".TrimStart('.');
        return
        [
            .. Members(schema["properties"]).SelectMany(field =>
                Below(field.Value, PathOf(field.Key))
                    .Append(Field(PathOf(field.Key), field.Value, required.Contains(field.Key), document))),
            .. Below(schema["items"], $"{prefix}[]"),
            .. Below(schema["additionalProperties"], PathOf("*")),
            .. Choices(schema).SelectMany(choice => Below(choice, prefix)),
        ];
    }

    private static string Field(string path, JsonNode? schema, bool required, JsonNode document) =>
        $"{path}:{TypeOf(schema, document)}{(required ? "!" : "")}";

    /// <summary>The JSON types that the schema allows, apart from null.</summary>
    private static string TypeOf(JsonNode? node, JsonNode document)
    {
        var types = TypesOf(node, document).Where(type => type != "null").Distinct().Order(StringComparer.Ordinal);
        return string.Join(',', types.DefaultIfEmpty("any"));
    }

    private static IEnumerable<string> TypesOf(JsonNode? node, JsonNode document)
    {
        var schema = Members(node);
        if ((string?)schema["$ref"] is { } reference)
        {
            return TypesOf(Resolve(reference, document), document);
        }

        JsonNode?[] named = schema["type"] is JsonArray several ? [.. several] : [schema["type"]];
        return
        [
            .. named.OfType<JsonNode>().Select(type => (string)type! == "array" ? $"{TypeOf(schema["items"], document)}[]" : (string)type!),
            .. (schema["enum"]?.AsArray() ?? []).OfType<JsonNode>().Select(value => value.GetValueKind().ToString().ToLowerInvariant()),
            .. Choices(schema).SelectMany(choice => TypesOf(choice, document)),
        ];
    }

    private static JsonNode? Resolve(string reference, JsonNode document) =>
        reference.Split('/').Skip(1).Aggregate((JsonNode?)document, (parent, name) => parent?[name]);

    private static IEnumerable<JsonNode?> Choices(JsonObject schema) => Combiners.SelectMany(combiner => schema[combiner]?.AsArray() ?? []);

    private static JsonObject Members(JsonNode? node) => node as JsonObject ?? [];

    /// <param name="Text">A field as its line has it; empty for the part itself.</param>
    private sealed record Entry(string Route, string Part, string Text)
    {
        public bool IsRequired => Text.EndsWith('!');

        public string Typed => $"{Route} {Part} {Text}".TrimEnd('!', ' ');

        public string Path => Typed.Split(':')[0];

        /// <summary>The object that holds it, else the route. Nobody sent a new one before, so its fields may be required.</summary>
        public string Owner =>
            Text[..Math.Max(Text.LastIndexOf('.'), 0)].TrimEnd('[', ']', '*', '.') is { Length: > 0 } owner
                ? $"{Route} {Part} {owner}"
                : Route;
    }
}
