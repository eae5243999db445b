using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;

namespace Uar.Core.Processes.Configuration;

/// <param name="Confirm">Allows changes that end someone's access.</param>
/// <param name="Prune">Removes the resources and review schedules that the files leave out.</param>
/// <param name="Overwrite">Replaces what was changed on the site since the export.</param>
public sealed record ApplyOptions(bool DryRun = false, bool Confirm = false, bool Prune = false, bool Overwrite = false);

public sealed record ConfigChange(string Path, string What, IReadOnlyList<string> Diff);

/// <summary>
/// What applying the files does, or would do. It is recorded by running the real steps, so a dry run cannot differ from them.
/// </summary>
public sealed class ConfigPlan
{
    public List<ConfigChange> Changes { get; } = [];

    public List<ConfigChange> Conflicts { get; } = [];

    public List<string> Faults { get; } = [];

    /// <summary>Whose access ends, a line each.</summary>
    public List<string> Ends { get; } = [];

    public List<string> GroupsToMake { get; } = [];

    /// <summary>The resources and review schedules that the files leave out, and that are not pruned.</summary>
    public List<string> Kept { get; } = [];

    public bool IsApplied { get; set; }
}

/// <summary>Makes a site match a folder, all or nothing.</summary>
[Scoped]
public sealed class ApplyConfig(
    UarDb db, UnitOfWork work, Gate gate, ExportConfig export, ConfigSteps steps, ResourceGroups groups, WaitingJobs later, AuditLog audit)
{
    private static readonly Target Site = new(Kinds.Settings, "configuration");

    public async Task<ConfigPlan> RunAsync(ConfigFolder folder, ApplyOptions options, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Site, ct);
        var plan = await TryAsync(folder, options, mayCommit: plan => plan.GroupsToMake is [], ct);
        if (plan is { IsApplied: false, GroupsToMake: [_, ..] } && MayApply(plan, options))
        {
            // Creating a group cannot be rolled back, so it happens only after a trial run of everything else has succeeded.
            await groups.MakeAsync(plan.GroupsToMake, Site, ct);
            var made = plan.GroupsToMake;
            plan = await TryAsync(folder, options, mayCommit: _ => true, ct);
            plan.GroupsToMake.AddRange(made);
        }

        return plan;
    }

    private static bool MayApply(ConfigPlan plan, ApplyOptions options) =>
        plan is { Faults: [], Conflicts: [] } && !options.DryRun && (options.Confirm || plan.Ends is []);

    private static ConfigChange ChangeOf(ConfigItem? before, ConfigItem? after) => new(
        (after ?? before)!.Path,
        (before, after) switch
        {
            (_, null) => "removed",
            (_, { Value: ScheduleFile }) => $"{(before is null ? "added" : "changed")}, and a review opens now",
            (null, _) => "added",
            _ => "changed",
        },
        (before, after) is (null, { Value: byte[] }) ? [] : [.. LineDiff.Between(before?.Text, after?.Text)]);

    private async Task<ConfigPlan> TryAsync(
        ConfigFolder folder, ApplyOptions options, Func<ConfigPlan, bool> mayCommit, CancellationToken ct)
    {
        var plan = new ConfigPlan();
        groups.PutOff = plan.GroupsToMake;
        try
        {
            await work.RunInPartsAsync(
                async () =>
                {
                    await CarryOutAsync(folder, options, plan, ct);
                    return plan.IsApplied = MayApply(plan, options) && mayCommit(plan);
                },
                ct);
            return plan;
        }
        finally
        {
            groups.PutOff = null;
        }
    }

    private async Task CarryOutAsync(ConfigFolder folder, ApplyOptions options, ConfigPlan plan, CancellationToken ct)
    {
        var before = (await export.RunAsync(ct)).ToDictionary(item => item.Path);
        var applied = await export.AppliedAsync(ct);
        bool WasChangedOnSite(string path) => (before.GetValueOrDefault(path), applied.GetValueOrDefault(path)) switch
        {
            (null, null) => folder.Exported.ContainsKey(path),
            (null, var hash) => hash != "",
            ({ IsShipped: true }, null) => false,
            var (item, hash) => item.Hash != hash && item.Stamp != folder.Exported.GetValueOrDefault(path),
        };

        // An unedited exported file does not undo a newer shipped template or workflow.
        var wanted = folder.Items.FindAll(item => before.GetValueOrDefault(item.Path) is var present && present?.Text != item.Text
            && !(present is { IsShipped: true, Applied: null, Value: not ResourceChanges } && folder.IsAsExported(item)));
        var leftOut = before.Values.ExceptBy(folder.Items.Select(item => item.Path), item => item.Path)
            .Where(item => item.Value is ScheduleFile or ResourceChanges { Retired: false })
            .OrderBy(item => item.Path, StringComparer.Ordinal).ToList();
        var pruned = options.Prune ? leftOut : [];
        plan.Kept.AddRange(leftOut.Except(pruned).Select(item => item.Path));
        plan.Conflicts.AddRange(
            from path in wanted.Concat(pruned).Select(item => item.Path)
            where !options.Overwrite && WasChangedOnSite(path)
            select ChangeOf(before.GetValueOrDefault(path), wanted.Find(item => item.Path == path)));
        if (plan.Conflicts.Count > 0)
        {
            return;
        }

        var mayHaveMoved = wanted.Exists(item => item.Value is byte[]) ? folder.Items.Where(item => item.Value is ResourceChanges) : [];
        var due = wanted.Concat(mayHaveMoved).Select(item => item.Path).ToHashSet();
        await TakeAllAsync(folder.Items.FindAll(item => due.Contains(item.Path)), before, plan, ct);
        foreach (var item in pruned)
        {
            plan.Faults.AddRange(await TryStepAsync(() => steps.RemoveAsync(item, ct), ct) is { } refusal ? item.FaultsOf(refusal) : []);
        }

        await RecordAsync(before, [.. folder.Items.Concat(pruned).Select(item => item.Path)], applied, plan, ct);
    }

    /// <summary>
    /// Applies the items in rounds until a round makes no progress, as an item is refused until those that it needs exist.
    /// </summary>
    private async Task TakeAllAsync(List<ConfigItem> items, Dictionary<string, ConfigItem> before, ConfigPlan plan, CancellationToken ct)
    {
        var isLoosened = false;
        while (items.Count > 0)
        {
            var refused = new List<(ConfigItem Item, RefusalException Refusal)>();
            foreach (var item in items)
            {
                if (await TakeAsync(item, before.GetValueOrDefault(item.Path), plan, ct) is { } refusal)
                {
                    refused.Add((item, refusal));
                }
            }

            if (refused.Count < items.Count)
            {
                items = refused.ConvertAll(each => each.Item);
            }
            else if (isLoosened)
            {
                plan.Faults.AddRange(refused.SelectMany(each => each.Item.FaultsOf(each.Refusal)));
                return;
            }
            else
            {
                isLoosened = true;
                foreach (var item in items)
                {
                    await TryStepAsync(() => steps.BreakCycleAsync(item, ct), ct);
                }
            }
        }
    }

    private async Task<RefusalException?> TakeAsync(ConfigItem item, ConfigItem? present, ConfigPlan plan, CancellationToken ct)
    {
        var refusal = await TryStepAsync(() => steps.TakeAsync(item, present, confirm: false, ct), ct);
        List<string> ends = refusal?.Details.GetValueOrDefault(SaveResource.Ends) switch
        {
            List<Breach> breaches => breaches.ConvertAll(each => $"{each.Name} ({each.Person}) loses {each.Resource}. {each.Reason}"),
            List<string> people => people.ConvertAll(name => $"{name} loses their access for a term, which would be over"),
            _ => [],
        };
        refusal = ends is [] ? refusal : await TryStepAsync(() => steps.TakeAsync(item, present, confirm: true, ct), ct);
        plan.Ends.AddRange(refusal is null ? ends.Except(plan.Ends).ToList() : []);
        return refusal;
    }

    /// <returns>The refusal, after which the step's changes are dropped; or null if the step succeeded.</returns>
    private async Task<RefusalException?> TryStepAsync(Func<Task> step, CancellationToken ct)
    {
        try
        {
            await step();
        }
        catch (RefusalException refusal) when (refusal.Kind != RefusalKind.Unavailable)
        {
            work.DropPart();
            return refusal;
        }

        // A command runs no queues, so its jobs are stored for the server's next sweep.
        work.Jobs.ToList().ForEach(job => later.Add(job));
        await work.SavePartAsync(ct);
        return null;
    }

    private async Task RecordAsync(
        Dictionary<string, ConfigItem> before, List<string> paths,
        Dictionary<string, string> applied, ConfigPlan plan, CancellationToken ct)
    {
        var after = (await export.RunAsync(ct)).ToDictionary(item => item.Path);
        foreach (var path in before.Keys.Union(after.Keys).Order(StringComparer.Ordinal))
        {
            var (old, now) = (before.GetValueOrDefault(path), after.GetValueOrDefault(path));
            plan.Changes.AddRange(old?.Text == now?.Text ? [] : [ChangeOf(old, now)]);
            plan.Ends.AddRange(old is null || now is null ? [] : await steps.LossesAsync(old, now, ct));
            plan.Ends.AddRange(ConfigSteps.ExtraMembersOf(old, now));
        }

        // Applying does not update the folder's lock file, so the site stores the hash that was last applied to each item.
        foreach (var path in paths.Where(path => after.GetValueOrDefault(path) is not { IsShipped: true, Applied: null }))
        {
            if ((after.GetValueOrDefault(path)?.Hash ?? "") is var hash && applied.GetValueOrDefault(path) != hash)
            {
                await db.NoteFactAsync(ExportConfig.AppliedFact + path, hash, ct);
            }
        }

        if (plan.Changes.Count > 0)
        {
            audit.Record("configuration.applied", Site, new { changed = plan.Changes.ConvertAll(change => change.Path), plan.Ends });
        }
    }
}
