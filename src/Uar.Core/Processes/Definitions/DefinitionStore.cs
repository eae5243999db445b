using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Model;
using Uar.Workflows.Reading;

namespace Uar.Core.Processes.Definitions;

public sealed record Definition(string VersionId, int Number, ProcessModel Process)
{
    /// <summary>For a request that never had an instance.</summary>
    public static Definition None { get; } =
        new("", 0, new ProcessModel("", "Direct grant", null, [new StartEvent("direct", null, null, []) { Name = "Direct grant" }], []));

    /// <summary>True if the workflow is retired. Set only when the definition is loaded as the latest version.</summary>
    public bool IsRetired { get; init; }

    public bool UsesTerms { get; } = Process.Expressions.Any(text => text.Contains("term.", StringComparison.Ordinal));

    /// <summary>A copy with only the form and the user tasks, to label a request that never ran here, such as an imported one.</summary>
    public Definition NamesOnly() =>
        new(
            "", 0,
            new ProcessModel(Process.Key, Process.Name, Process.Documentation, [Process.Start, .. Process.Nodes.OfType<UserTask>()], []));
}

/// <summary>Versions never change, so each is read and parsed once.</summary>
public sealed class ProcessCache : ConcurrentDictionary<string, Definition>;

[Scoped]
public sealed class DefinitionStore(UarDb db, ProcessCache cache)
{
    private static readonly CompiledQuery<string, Latest> LatestOfKey = new((db, key) =>
        db.WorkflowVersions.Where(version => version.Key == key)
        .OrderByDescending(version => version.Number).Select(version => new Latest(version.Id, version.RetiredAt != null)).Take(1));

    public async Task<Definition> GetAsync(string versionId, CancellationToken ct)
    {
        if (cache.TryGetValue(versionId, out var known))
        {
            return known;
        }

        var version = await db.WorkflowVersions.AsNoTracking().SingleAsync(each => each.Id == versionId, ct);
        return cache[versionId] = new Definition(version.Id, version.Number, BpmnReader.Read(version.File));
    }

    public async Task<Definition?> FindLatestAsync(string key, CancellationToken ct) =>
        await LatestOfKey.FirstOrDefaultAsync(db, key, ct) is { } latest ? await GetAsync(latest, ct) : null;

    /// <summary>The latest versions of the workflows that are not retired.</summary>
    public async Task<IReadOnlyList<Definition>> InUseAsync(CancellationToken ct) =>
        [.. (await AllLatestAsync(ct)).Where(each => !each.IsRetired)];

    public async Task<IReadOnlyList<Definition>> AllLatestAsync(CancellationToken ct)
    {
        var all = await db.WorkflowVersions
            .Where(version => !db.WorkflowVersions.Any(later => later.Key == version.Key && later.Number > version.Number))
            .OrderBy(version => version.Key).Select(version => new Latest(version.Id, version.RetiredAt != null)).ToListAsync(ct);
        var definitions = new List<Definition>();
        foreach (var latest in all)
        {
            definitions.Add(await GetAsync(latest, ct));
        }

        return definitions;
    }

    private async Task<Definition> GetAsync(Latest latest, CancellationToken ct) =>
        await GetAsync(latest.Id, ct) with { IsRetired = latest.IsRetired };

    private sealed record Latest(string Id, bool IsRetired);
}
