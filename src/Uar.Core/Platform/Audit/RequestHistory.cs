using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

[Scoped]
public sealed class RequestHistory(UarDb db, TimeProvider clock)
{
    /// <summary>Set by an import, to give new history lines their original time.</summary>
    public DateTimeOffset? BackdatedTo { get; set; }

    public DateTimeOffset Now => BackdatedTo ?? clock.GetUtcNow();

    public void Add(string requestId, HistoryKind kind, string text, string? actor = null) =>
        Add(new HistoryEntry { RequestId = requestId, At = Now, Kind = kind, Text = text, Actor = actor });

    public void Add(HistoryEntry line) => db.Append(line);
}
