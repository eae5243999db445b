using Uar.Core.Storage;

namespace Uar.Core.Instances;

[Scoped]
public sealed class RequestHistory(UarDb db, TimeProvider clock)
{
    /// <summary>For an import: when what it now records took place.</summary>
    public DateTimeOffset? BackdatedTo { get; set; }

    private DateTimeOffset Now => BackdatedTo ?? clock.GetUtcNow();

    public void Add(string requestId, HistoryKind kind, string text, string? actor = null) =>
        db.Append(new HistoryEntry { RequestId = requestId, At = Now, Kind = kind, Text = text, Actor = actor });

    public void Add(Instance instance, string? elementId, HistoryKind kind, string text, string? actor = null) => db.Append(new HistoryEntry
    {
        RequestId = instance.RequestId,
        InstanceId = instance.Id,
        VersionId = instance.VersionId,
        ElementId = elementId,
        At = Now,
        Kind = kind,
        Text = text,
        Actor = actor,
    });
}
