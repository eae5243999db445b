using System.CommandLine;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Simulation;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;
using Uar.Workflows.Reading;
using Uar.Workflows.Simulation;

namespace Uar.Server.Commands;

internal static class WorkflowSimulateCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "A BPMN file" };
        var scenarios = new Argument<string[]>("SCENARIO")
        {
            Description = "JSON files; by default those for this workflow in the folder 'scenarios' beside FILE",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var command = new Command("simulate", "Play scenarios and compare what they expect. Needs no server.") { file, scenarios };
        command.SetAction((call, _) => RunAsync(call.GetRequiredValue(file), call.GetValue(scenarios) ?? []));
        return command;
    }

    private static async Task<int> RunAsync(string file, string[] named)
    {
        ProcessModel process;
        try
        {
            process = BpmnReader.Read(WorkflowFiles.ReadBytes(file));
        }
        catch (UnreadableWorkflowException error)
        {
            return Refuse(WorkflowCheckCommand.Format(file, error));
        }

        var folder = Path.Combine(Path.GetDirectoryName(file) ?? "", "scenarios");
        var paths = named.Length > 0 ? named : Directory.Exists(folder) ? [.. Directory.GetFiles(folder, "*.json").Order()] : [];
        await using var parts = new WorkflowFiles();
        var site = new SimulatedSite(
            parts.Services.GetRequiredService<SiteSettings>(), parts.Services.GetRequiredService<ActivityCatalog>().Declarations);
        var codes = paths.Select(path => Play(process, path, site, isNamed: named.Length > 0)).OfType<int>().ToList();
        return codes.Count > 0
            ? codes.Max()
            : Refuse($"{file}: error: {folder} holds no scenario for '{process.Key}'. docs/simulating.md says how to write one.");
    }

    /// <returns>The exit code; null for a scenario in the folder that is for another workflow.</returns>
    private static int? Play(ProcessModel process, string path, SimulatedSite site, bool isNamed)
    {
        Scenario scenario;
        try
        {
            scenario = ScenarioFile.Read(WorkflowFiles.ReadBytes(path));
        }
        catch (Exception error) when (error is UnreadableJsonException or UnreadableWorkflowException)
        {
            return Refuse(
                $"{path}{(error is UnreadableJsonException { Line: > 0 and var line } ? $":{line}" : "")}: error: {error.Message}");
        }

        if (scenario.Workflow != process.Key)
        {
            return isNamed ? Refuse($"{path}: error: This scenario is for '{scenario.Workflow}', not for '{process.Key}'.") : null;
        }

        if (scenario.Expect is null)
        {
            return Refuse($"{path}: error: This scenario has no \"expect\", so it would prove nothing.");
        }

        var faults = FaultsOf(process, scenario, site);
        Console.WriteLine($"{path}: {(faults.Count == 0 ? "passed" : "FAILED")}{(scenario.Name is null ? "" : $": {scenario.Name}")}");
        Console.Write(string.Concat(faults.Select(fault => $"  {fault}\n")));
        return faults.Count == 0 ? ExitCodes.Done : ExitCodes.Failed;
    }

    private static IReadOnlyList<string> FaultsOf(ProcessModel process, Scenario scenario, SimulatedSite site)
    {
        try
        {
            return scenario.Expect!.UnmetBy(Simulator.Play(process, scenario, site));
        }
        catch (RefusalException refusal)
        {
            return [.. refusal.Errors.Select(error => $"answers.{error.Key}: {error.Value}").DefaultIfEmpty(refusal.Message)];
        }
    }

    private static int Refuse(string message)
    {
        Console.Error.WriteLine(message);
        return ExitCodes.BadCall;
    }
}
