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

    public bool UsesTerms { get; } = Process.Expressions.Any(text => text.Contains("term.", StringComparison.Ordinal));

    /// <summary>Names and labels for a request of this kind that never ran here.</summary>
    public Definition NamesOnly() =>
        new("", 0, new ProcessModel(Process.Key, Process.Name, Process.Documentation, [Process.Start, .. Process.Nodes.OfType<UserTask>()], []));
}

/// <summary>Versions never change, so each is read and parsed once.</summary>
public sealed class ProcessCache : ConcurrentDictionary<string, Definition>;

[Scoped]
public sealed class DefinitionStore(UarDb db, ProcessCache cache)
{
    private static readonly CompiledQuery<string, string> LatestId = new((db, key) => db.WorkflowVersions
        .Where(version => version.Key == key).OrderByDescending(version => version.Number).Select(version => version.Id).Take(1));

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
        await LatestId.FirstOrDefaultAsync(db, key, ct) is { } id ? await GetAsync(id, ct) : null;

    public async Task<IReadOnlyList<Definition>> AllLatestAsync(CancellationToken ct)
    {
        var ids = await db.WorkflowVersions
            .Where(version => !db.WorkflowVersions.Any(later => later.Key == version.Key && later.Number > version.Number))
            .OrderBy(version => version.Key).Select(version => version.Id).ToListAsync(ct);
        var definitions = new List<Definition>();
        foreach (var id in ids)
        {
            definitions.Add(await GetAsync(id, ct));
        }

        return definitions;
    }
}
