using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Versions;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Workflows;

public sealed class CompareModel(ViewWorkflows workflows, ViewOverview overview, CompareVersions compare, RestoreVersion restore, Gate gate)
    : StudioPage
{
    [FromRoute]
    public string Key { get; set; } = "";

    [FromQuery]
    public string? From { get; set; }

    [FromQuery]
    public string? To { get; set; }

    public WorkflowDetails Workflow { get; private set; } = null!;

    public Comparison Comparison { get; private set; } = null!;

    public List<Choice> Sides { get; private set; } = [];

    /// <summary>
    /// Whether to offer restoring the <see cref="To"/> version. That requires comparing it with the version in use, so that the page shows
    /// exactly what would change.
    /// </summary>
    public bool OffersRestore { get; private set; }

    public string Home => $"/admin/workflows/{Uri.EscapeDataString(Key)}";

    protected override string ChangedMeanwhile =>
        $"Version {Workflow.Version} was published after you opened this page, so nothing was done. This is what would change now.";

    public static string Label(string? side) => side switch
    {
        CompareVersions.Draft => "The draft",
        CompareVersions.Shipped => "The shipped version",
        _ => $"Version {side}",
    };

    public async Task<IActionResult> OnPostAsync(string? reason, CancellationToken ct)
    {
        var published = await restore.RunAsync(Key, To ?? "", reason, ct);
        return RedirectWithNotice(Home, $"{Label(To)} is now in use, as version {published.Number}.");
    }

    protected internal override object? Edited(string part) => Workflow.Version;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Workflow = await workflows.ShowAsync(Key, ct);
        var (standing, latest) = ((await overview.RunAsync(ct)).First(each => each.Key == Key), $"{Workflow.Version}");
        string?[] unpublished =
            [standing.HasNewerShipped ? CompareVersions.Shipped : null, standing.DraftBy is null ? null : CompareVersions.Draft];
        Sides =
        [
            .. unpublished.OfType<string>().Concat(Workflow.Versions.Select(each => $"{each.Version}"))
                .Select(side => new Choice(side, side == latest ? $"{Label(side)} (in use)" : Label(side))),
        ];
        From = Refusal is OutdatedEditException ? latest : From ?? $"{Math.Max(Workflow.Version - 1, 1)}";
        To ??= latest;
        Comparison = await compare.RunAsync(Key, From, To, ct);
        OffersRestore = From == latest && To != latest && To != CompareVersions.Draft
            && await gate.AllowsAsync(Actions.Publish, new Target(Kinds.Workflow, Key), ct);
    }
}
