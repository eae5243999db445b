using Uar.Workflows.Model;
using Uar.Workflows.Reading;
using Uar.Workflows.Simulation;

namespace Uar.Tests.Processes.Simulation;

internal static class Shipped
{
    public static Dictionary<string, ProcessModel> Workflows { get; } =
        Files("workflows", "*.bpmn").Select(BpmnReader.Read).ToDictionary(process => process.Key);

    public static List<Scenario> Scenarios { get; } = [.. Files("workflows/scenarios", "*.json").Select(ScenarioFile.Read)];

    private static IEnumerable<byte[]> Files(string folder, string pattern) =>
        Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, folder), pattern).Order().Select(File.ReadAllBytes);
}
