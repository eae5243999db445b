using Uar.Core.Storage;

namespace Uar.Core.Instances;

[Scoped]
public sealed class RequestHistory(UarDb db, TimeProvider clock)
{
    public void Add(string requestId, HistoryKind kind, string text, string? actor = null) =>
        db.History.Add(new HistoryEntry { RequestId = requestId, At = clock.GetUtcNow(), Kind = kind, Text = text, Actor = actor });

    public void Add(Instance instance, string? elementId, HistoryKind kind, string text, string? actor = null) => db.History.Add(new HistoryEntry
    {
        RequestId = instance.RequestId,
        InstanceId = instance.Id,
        VersionId = instance.VersionId,
        ElementId = elementId,
        At = clock.GetUtcNow(),
        Kind = kind,
        Text = text,
        Actor = actor,
    });
}
