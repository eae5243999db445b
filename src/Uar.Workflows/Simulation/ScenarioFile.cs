using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using Uar.Workflows.Reading;

namespace Uar.Workflows.Simulation;

/// <summary>Reads and writes scenarios as JSON. Comments and trailing commas are fine; a misspelt name is not.</summary>
public static class ScenarioFile
{
    public const string PlausibleYears = "in the years 2000 to 2999";

    private static readonly JsonSerializerOptions OneLine = new(JsonFile.Strict)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new TimeConverter(), new ZoneConverter(), new AnswerConverter() },
    };

    private static readonly JsonSerializerOptions Indented = new(OneLine) { WriteIndented = true, NewLine = "\n" };

    public static bool IsPlausible(int year) => year is >= 2000 and < 3000;

    /// <exception cref="UnreadableJsonException">It is no scenario.</exception>
    public static Scenario Read(byte[] file) => JsonFile.Read<Scenario>(file, OneLine, "scenario");

    /// <exception cref="UnreadableJsonException">It is no move.</exception>
    public static ScenarioMove ReadMove(string json) => JsonFile.Parse<ScenarioMove>(json, OneLine, "scenario");

    public static string Write(Scenario scenario) => JsonSerializer.Serialize(scenario, Indented) + "\n";

    public static string Write(ScenarioMove move) => JsonSerializer.Serialize(move, OneLine);
}
