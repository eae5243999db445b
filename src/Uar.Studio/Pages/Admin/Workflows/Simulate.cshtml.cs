using System.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Simulation;
using Uar.Studio.Staff;
using Uar.Workflows.Model;
using Uar.Workflows.Reading;
using Uar.Workflows.Simulation;

namespace Uar.Studio.Pages.Admin.Workflows;

/// <summary>Keeps no state: each button posts the answers and all moves so far, and the run is played again from its start.</summary>
public sealed class SimulateModel(SimulateWorkflow simulate) : StudioPage
{
    public const string MoveField = "simulation.move";
    public const string UndoField = "simulation.undo";

    private SimulationSetup? _setup;

    public string Key => (string)RouteData.Values["key"]!;

    public string Address => $"/admin/workflows/{Uri.EscapeDataString(Key)}/simulate?draft={Setup.Source.IsDraft}";

    public SimulationSetup Setup => _setup!;

    public string FirstStart => simulate.FormatStart(Setup.Start);

    public SimulatedRun? Run { get; private set; }

    public List<ScenarioMove> Moves { get; private set; } = [];

    /// <summary>The hidden fields from which the next post replays this run.</summary>
    public IEnumerable<(string Name, string? Value)> Replay =>
        Setup.Form.Fields.Select(each => each.Name).Append(SimulateWorkflow.StartField)
        .SelectMany(name => Request.Form[name].Select(value => (name, value)))
        .Concat(Moves.Select(move => (MoveField, (string?)ScenarioFile.Write(move))));

    protected override string ChangedMeanwhile => "The workflow has changed since this simulation began. Start it again.";

    /// <summary>The steps that give access or have an error path, and are not yet set to fail.</summary>
    public IEnumerable<ServiceTask> StepsThatCanFail(IReadOnlyDictionary<string, ActivityDeclaration> activities) =>
        Setup.Process.Nodes.OfType<ServiceTask>().Where(task => !Run!.Failing.Contains(task.Id)
            && (activities.GetValueOrDefault(task.Activity ?? "")?.Grants == true
                || Setup.Process.BoundariesOf(task.Id).OfType<BoundaryError>().Any()));

    public async Task<IActionResult> OnGetDiagramAsync(CancellationToken ct)
    {
        await LoadAsync(ct);
        return File(Setup.Source.File, "application/octet-stream");
    }

    public async Task<IActionResult> OnPostAsync(CancellationToken ct)
    {
        try
        {
            await PlayAsync(dropLast: Request.HasFormContentType && Request.Form.ContainsKey(UndoField), ct);
        }
        catch (RefusalException refusal) when (refusal.Errors.Count == 0 && Moves.Count > 0)
        {
            // Replay without the refused move, so that the run up to that point is still shown.
            await PlayAsync(dropLast: true, ct);
            throw;
        }

        return Page();
    }

    public async Task<IActionResult> OnPostDownloadAsync(CancellationToken ct) =>
        File(Encoding.UTF8.GetBytes(ScenarioFile.Write(await PlayAsync(dropLast: false, ct))), "application/json", $"{Key}-scenario.json");

    protected internal override object? Edited(string part) => Setup.Source.File;

    protected override async Task LoadAsync(CancellationToken ct) =>
        _setup ??= await simulate.OpenAsync(Key, bool.TryParse(Request.Query["draft"], out var draft) ? draft : null, ct);

    private static ScenarioMove ReadMove(string? json)
    {
        try
        {
            return ScenarioFile.ReadMove(json ?? "");
        }
        catch (UnreadableJsonException error)
        {
            throw new RefusalException(RefusalKind.Invalid, $"A move cannot be read. {error.Message}");
        }
    }

    private async Task<Scenario> PlayAsync(bool dropLast, CancellationToken ct)
    {
        await LoadAsync(ct);
        var posted = Request.HasFormContentType ? Request.Form : FormCollection.Empty;
        var typed = posted.ToDictionary(entry => entry.Key, IReadOnlyList<string> (entry) => [.. entry.Value.OfType<string>()]);
        Moves = [.. posted[MoveField].SkipLast(dropLast ? 1 : 0).Select(ReadMove)];
        (var scenario, Run) = await simulate.PlayAsync(Setup, typed, Moves, ct);
        return scenario;
    }
}
