using Uar.Tests.Server.Host;

namespace Uar.Tests.Processes.Simulation;

public sealed class SimulateCommandTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("uar-simulate-").FullName;

    [Fact]
    public async Task The_exit_code_tells_passed_from_unmet_from_unreadable()
    {
        var workflows = Path.Combine(AppContext.BaseDirectory, "workflows");
        var scenario = File.ReadAllText(Path.Combine(workflows, "scenarios", "temporary-approved.json"));
        File.Copy(Path.Combine(workflows, "temporary.bpmn"), Path.Combine(_folder, "temporary.bpmn"));
        Directory.CreateDirectory(Path.Combine(_folder, "scenarios"));
        File.WriteAllText(Path.Combine(_folder, "scenarios", "good.json"), scenario);
        File.Copy(Path.Combine(workflows, "scenarios", "expiry-warned.json"), Path.Combine(_folder, "scenarios", "other.json"));
        File.WriteAllText(Path.Combine(_folder, "longer.json"), scenario.Replace("4 hours", "5 hours"));
        File.WriteAllText(Path.Combine(_folder, "typo.json"), scenario.Replace("\"start\"", "\"strat\""));

        var passed = await UarProcess.RunAsync(0, _folder, "workflow simulate temporary.bpmn");
        var failed = await UarProcess.RunAsync(1, _folder, "workflow simulate temporary.bpmn longer.json");
        var unreadable = await UarProcess.RunAsync(2, _folder, "workflow simulate temporary.bpmn typo.json longer.json");

        Assert.Contains("good.json: passed", passed);
        Assert.DoesNotContain("other.json", passed);
        Assert.Matches("grants: expected .*T18:00:00Z\", but got .*T19:00:00Z\"", failed);
        Assert.Contains("typo.json:4: error: 'strat' is not part of a scenario", unreadable);
    }

    public void Dispose() => Directory.Delete(_folder, recursive: true);
}
