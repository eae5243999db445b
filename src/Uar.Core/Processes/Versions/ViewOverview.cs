using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Definitions;
using Uar.Workflows.Checking;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Versions;

/// <param name="Version">0 while nothing is published.</param>
/// <param name="Behind">Those of the running instances that are on an earlier version.</param>
public sealed record WorkflowStanding(
    ProcessModel Process, string Key, int Version, string? DraftBy, int Running, int Behind, bool HasNewerShipped)
{
    public string? Trigger => Process.Nodes.OfType<StartEvent>().FirstOrDefault()?.Trigger;

    /// <summary>Its form needs a resource, and the site has none for it.</summary>
    public bool OffersNothing { get; init; }

    public bool IsRetired { get; init; }

    /// <summary>What the checker would report if the latest version were published today.</summary>
    public IReadOnlyList<Finding> Findings { get; init; } = [];
}

/// <summary>Every workflow, published or only drafted, with what its owners may have to attend to.</summary>
[Scoped]
public sealed class ViewOverview(
    UarDb db, AllResources allResources, Gate gate, DefinitionStore definitions, ShippedFiles shipped, WorkflowProof proof)
{
    public async Task<IReadOnlyList<WorkflowStanding>> RunAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Workflow), ct);
        var drafts = await db.WorkflowDrafts.AsNoTracking().ToDictionaryAsync(draft => draft.Key, ct);
        var heldBack = await shipped.HeldBackAsync(ct);
        var running = await db.Instances.Where(instance => instance.EndedAt == null)
            .GroupBy(instance => new { instance.Version!.Key, instance.Version.Number })
            .Select(group => new { group.Key.Key, group.Key.Number, Count = group.Count() }).ToListAsync(ct);
        var resources = await allResources.ListAsync(ct);
        var empty = (await ResourceForm.AllAsync(definitions, ct))
            .Where(form => form.NeedsResource && !resources.Any(form.Offers)).Select(form => form.Process.Key).ToHashSet();
        var all = new List<WorkflowStanding>();
        foreach (var latest in await definitions.AllLatestAsync(ct))
        {
            var (_, number, process) = latest;
            var own = running.FindAll(each => each.Key == process.Key);
            drafts.Remove(process.Key, out var draft);
            all.Add(new WorkflowStanding(
                process, process.Key, number, draft?.EditedBy, own.Sum(each => each.Count),
                own.Where(each => each.Number < number).Sum(each => each.Count), heldBack.ContainsKey(process.Key))
            {
                OffersNothing = empty.Contains(process.Key),
                IsRetired = latest.IsRetired,
                Findings = await proof.OfPublishedAsync(latest, ct),
            });
        }

        all.AddRange(drafts.Values
            .Select(draft => new WorkflowStanding(WorkflowFiles.Read(draft.File), draft.Key, 0, draft.EditedBy, 0, 0, false)));
        return [.. all.OrderBy(each => each.Process.Name, StringComparer.OrdinalIgnoreCase)];
    }
}
