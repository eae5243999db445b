using Uar.Core.Platform.Audit;
using Uar.Core.Processes.Requests;

namespace Uar.Portal.Importing.Sponsored;

/// <summary>Puts the sponsorship system's events into the words of Uar's history.</summary>
internal static class OldHistory
{
    private const string Received = "request-received";

    /// <summary>An event without a time gets that of the one before.</summary>
    public static IEnumerable<HistoryEntry> Of(OldRequest old, Request request)
    {
        var at = request.CreatedAt;
        var events = old.History.Any(entry => entry.Name == Received) ? old.History : old.History.Prepend(new OldEvent(Received, at, null));
        var lines = new List<HistoryEntry>();
        foreach (var entry in events)
        {
            var (kind, text) = Describe(entry);
            at = entry.At ?? at;
            var actor = entry.By ?? (kind == HistoryKind.Submitted ? old.Submitter.Username : null);
            lines.Add(new HistoryEntry { RequestId = request.Id, At = at, Kind = kind, Text = text, Actor = actor });
        }

        return lines.OrderBy(line => line.At);
    }

    private static (HistoryKind Kind, string Text) Describe(OldEvent entry) => entry.Name switch
    {
        Received => (HistoryKind.Submitted, "Request submitted"),
        "request-viewed" => (HistoryKind.Viewed, "Request viewed"),
        "email-notified-sponsor" => (HistoryKind.Mail, "Mail sent: the sponsor was asked"),
        _ when OldRequest.OutcomeOf(entry) is { } status =>
            (status is RequestStatus.Approved or RequestStatus.Rejected ? HistoryKind.Decision : HistoryKind.Ended, $"Request {status}"),
        var name when name.StartsWith("email-", StringComparison.Ordinal) =>
            (HistoryKind.Mail, $"Mail sent: {name["email-".Length..].Replace('-', ' ')}"),
        var name => (HistoryKind.Change, char.ToUpperInvariant(name[0]) + name[1..].Replace('-', ' ')),
    };
}
