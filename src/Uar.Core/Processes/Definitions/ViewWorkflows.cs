using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Checking;

namespace Uar.Core.Processes.Definitions;

/// <param name="Version">The latest, on which new requests start.</param>
public sealed record WorkflowSummary(string Key, string Name, string? Description, int Version, bool Retired);

/// <param name="Running">How many instances are still on this version.</param>
public sealed record VersionSummary(int Version, string Hash, DateTimeOffset PublishedAt, string? PublishedBy, string? Note, int Running);

/// <param name="Versions">Newest first.</param>
/// <param name="Findings">What the checker would report if the latest version were published today.</param>
public sealed record WorkflowDetails(
    string Key, string Name, string? Description, int Version, bool Retired,
    IReadOnlyList<VersionSummary> Versions, IReadOnlyList<Finding> Findings);

[Scoped]
public sealed class ViewWorkflows(UarDb db, Gate gate, DefinitionStore definitions, WorkflowProof proof)
{
    private static readonly SortKeys<WorkflowSummary> SortKeys = new() { ["key"] = each => each.Key, ["name"] = each => each.Name };

    public async Task<Paged<WorkflowSummary>> ListAsync(Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Workflow), ct);
        var workflows = (await definitions.AllLatestAsync(ct))
            .Select(latest => new WorkflowSummary(
                latest.Process.Key, latest.Process.Name, latest.Process.Documentation, latest.Number, latest.IsRetired));
        return paging.ReadFromTheTop().Apply([.. workflows], SortKeys);
    }

    public async Task<WorkflowDetails> ShowAsync(string key, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Workflow, key), ct);
        var latest = await definitions.FindLatestAsync(key, ct) ?? throw RefusalException.NotFound("workflow");
        var versions = await db.WorkflowVersions.Where(version => version.Key == key).OrderByDescending(version => version.Number)
            .Select(version => new VersionSummary(
                version.Number, version.Hash, version.PublishedAt, version.PublishedBy, version.Note,
                db.Instances.Count(instance => instance.VersionId == version.Id && instance.EndedAt == null)))
            .ToListAsync(ct);
        return new WorkflowDetails(
            key, latest.Process.Name, latest.Process.Documentation, latest.Number,
            latest.IsRetired, versions, await proof.OfPublishedAsync(latest, ct));
    }

    /// <summary>The version's file as it came, byte for byte.</summary>
    public async Task<byte[]> FileAsync(string key, int number, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Workflow, key), ct);
        return await db.WorkflowVersions.Where(version => version.Key == key && version.Number == number)
            .Select(version => version.File).SingleOrDefaultAsync(ct) ?? throw RefusalException.NotFound("version");
    }
}
