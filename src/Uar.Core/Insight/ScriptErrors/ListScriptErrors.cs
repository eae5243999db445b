using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.ScriptErrors;

public sealed record ScriptErrorView(
    string Message, string? Stack, string Page, string? Browser, long Count, DateTimeOffset FirstAt, DateTimeOffset LastAt);

/// <summary>Lists the errors that browsers have reported, for whoever may see incidents.</summary>
[Scoped]
public sealed class ListScriptErrors(UarDb db, Gate gate)
{
    private static readonly SortKeys<ScriptError> SortKeys = new() { ["lastAt"] = error => error.LastAt, ["count"] = error => error.Count };

    public async Task<Paged<ScriptErrorView>> RunAsync(Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Incident), ct);
        return (await paging.ApplyAsync(db.ScriptErrors.AsNoTracking(), SortKeys, ct))
            .Select(error =>
                new ScriptErrorView(error.Message, error.Stack, error.Page, error.Browser, error.Count, error.FirstAt, error.LastAt));
    }
}
