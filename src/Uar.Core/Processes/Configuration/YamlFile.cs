using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Schema;
using System.Text.Json.Serialization.Metadata;
using Uar.Workflows.Reading;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;
using YamlDotNet.Serialization;

namespace Uar.Core.Processes.Configuration;

/// <summary>Reads and writes YAML by the API's own types, so that files, schema and API have the same fields.</summary>
public static class YamlFile
{
    private const int MostNodes = 5000;
    private const int DeepestNesting = 10;
    private const string Confirm = "confirm";

    private static readonly JsonSerializerOptions Options = new(JsonFile.Strict)
    {
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { KeepFieldsOfFiles } },
    };

    private static readonly ISerializer Writer =
        new SerializerBuilder().WithQuotingNecessaryStrings().WithIndentedSequences().WithNewLine("\n").Build();

    /// <returns>The value, and the line of each field by a path such as <c>policy.stages[0].name</c>.</returns>
    /// <exception cref="UnreadableJsonException">The file is not valid YAML, or does not fit the type.</exception>
    public static (T Value, Dictionary<string, int> Lines) Read<T>(byte[] file, string what)
    {
        var (lines, root) = (new Dictionary<string, int>(), Parse(JsonFile.TextOf(file, what)));
        var json = Bind(root, typeof(T), path: "", lines) ?? throw new UnreadableJsonException("The file is empty.");
        return (json.Deserialize<T>(Options)!, lines);
    }

    /// <summary>Writes YAML without empty and default values, so that equal values have equal text.</summary>
    public static string Write<T>(T value) => Writer.Serialize(Plain(JsonSerializer.SerializeToNode(value, Options)));

    public static string SchemaOf(Type type)
    {
        var schema = Options.GetJsonSchemaAsNode(type, new JsonSchemaExporterOptions { TreatNullObliviousAsNonNullable = true });
        schema["properties"]!.AsObject().Remove(Confirm);
        return schema.ToJsonString(new JsonSerializerOptions { WriteIndented = true, NewLine = "\n" }) + "\n";
    }

    /// <summary>
    /// Hides unreadable properties and <c>confirm</c> from files: a file must not be able to confirm that access may end.
    /// </summary>
    private static void KeepFieldsOfFiles(JsonTypeInfo type)
    {
        foreach (var property in type.Properties.Where(each => each.Name == Confirm || each.Get is null).ToList())
        {
            if (property.AssociatedParameter is null)
            {
                type.Properties.Remove(property);
            }
            else
            {
                property.Get = null;
            }
        }
    }

    private static YamlNode Parse(string text)
    {
        try
        {
            // Checks the depth first, as the loader is recursive and could overflow the stack.
            var (events, depth) = (new Parser(new StringReader(text)), 0);
            while (events.MoveNext())
            {
                if ((depth += events.Current!.NestingIncrease) > DeepestNesting)
                {
                    throw new UnreadableJsonException($"This is nested more than {DeepestNesting} deep.", (int)events.Current.Start.Line);
                }
            }

            var stream = new YamlStream();
            stream.Load(new StringReader(text));
            return stream.Documents.Select(document => document.RootNode).Where(node => !IsNull(node)).ToList() switch
            {
                [] => throw new UnreadableJsonException("The file is empty."),
                [var only] => only,
                var several => throw Fault(several[1], "A second document starts here. Give each its own file."),
            };
        }
        catch (YamlException error)
        {
            throw new UnreadableJsonException($"This is not valid YAML: {error.Message}", (int)error.End.Line);
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            throw new UnreadableJsonException("This is not valid YAML. Check its brackets and quotes.");
        }
    }

    private static bool IsNull(YamlNode node) => node is YamlScalarNode { Style: ScalarStyle.Plain, Value: null or "" or "~" or "null" };

    private static UnreadableJsonException Fault(YamlNode node, string message) => new(message, (int)node.Start.Line);

    /// <summary>The field's type says how a value reads, so a name such as <c>no</c> or <c>2027</c> stays text.</summary>
    private static JsonNode? Bind(YamlNode node, Type declared, string path, Dictionary<string, int> lines)
    {
        lines.TryAdd(path, (int)node.Start.Line);
        var (type, place) = (Options.GetTypeInfo(Nullable.GetUnderlyingType(declared) ?? declared), path == "" ? "The file" : $"'{path}'");
        return (node, type.Kind) switch
        {
            _ when lines.Count > MostNodes => throw Fault(node, $"A file may have at most {MostNodes:N0} values."),
            _ when IsNull(node) => null,
            (YamlMappingNode fields, JsonTypeInfoKind.Object) => BindFields(fields, type, path, lines),
            (_, JsonTypeInfoKind.Object) => throw Fault(node, $"{place} needs fields, such as '{type.Properties[0].Name}: …'."),
            (YamlSequenceNode items, JsonTypeInfoKind.Enumerable) => new JsonArray(
                [.. items.Select((item, index) => Bind(item, type.ElementType!, $"{path}[{index}]", lines)).OfType<JsonNode>()]),
            (_, JsonTypeInfoKind.Enumerable) => new JsonArray(Bind(node, type.ElementType!, $"{path}[0]", lines)),
            (YamlScalarNode { Value: var text }, _) when type.Type == typeof(bool) => text?.ToLowerInvariant() switch
            {
                "true" or "yes" => true,
                "false" or "no" => false,
                _ => throw Fault(node, $"{place} must be true or false."),
            },
            (YamlScalarNode { Value: var text }, _) when type.Type == typeof(int) =>
                int.TryParse(text, CultureInfo.InvariantCulture, out var number)
                    ? number
                    : throw Fault(node, $"{place} must be a whole number."),
            (YamlScalarNode { Value: var text }, _) => text,
            _ => throw Fault(node, $"{place} must be one value. If it holds ': ' or starts with a bracket, put it in quotes."),
        };
    }

    private static JsonObject BindFields(YamlMappingNode fields, JsonTypeInfo type, string path, Dictionary<string, int> lines)
    {
        var (json, known) = (new JsonObject(), type.Properties.Where(each => each.Get is not null).ToList());
        foreach (var (key, value) in fields)
        {
            var name = (key as YamlScalarNode)?.Value ?? throw Fault(key, "A field's name must be a word.");
            var property = known.Find(each => each.Name == name) ?? throw Fault(
                key, $"There is no field '{name}' here. Did you mean '{Spelling.Nearest(name, known.Select(each => each.Name))}'?");
            var below = path == "" ? name : $"{path}.{name}";
            lines[below] = (int)key.Start.Line;
            if (Bind(value, property.PropertyType, below, lines) is { } bound)
            {
                json[name] = bound;
            }
        }

        return known.Find(each => each.IsRequired && !json.ContainsKey(each.Name)) is { } missing
            ? throw Fault(fields, $"{(path == "" ? "The file" : $"'{path}'")} lacks '{missing.Name}'.")
            : json;
    }

    private static object? Plain(JsonNode? node) => node switch
    {
        JsonObject fields => fields.Select(field => (field.Key, Value: Plain(field.Value)))
            .Where(field => field.Value is not null && field is not ("quorum", 1)).ToDictionary() is { Count: > 0 } kept ? kept : null,
        JsonArray { Count: > 0 } items => items.Select(Plain).ToList(),
        JsonValue value when value.TryGetValue(out string? text) => text == "" ? null : text,
        JsonValue value when value.TryGetValue(out int number) => number,
        JsonValue value when value.TryGetValue(out bool isOn) && isOn => true,
        _ => null,
    };
}
