using Uar.Core.Platform.Links;
using Uar.Core.Processes.Requests;

namespace Uar.Portal.Importing.Sponsored;

/// <param name="Username">Lower case.</param>
public sealed record OldPerson(string? Username, string? Name)
{
    internal static OldPerson Read(ExportDocument part) => new(part.Text("sunetid")?.ToLowerInvariant(), part.Text("name"));
}

public sealed record OldEvent(string Name, DateTimeOffset? At, string? By);

/// <summary>A request as the sponsorship system kept it. What its document lacks is null.</summary>
public sealed record OldRequest
{
    public required string Place { get; init; }

    public required string Id { get; init; }

    public required OldPerson Submitter { get; init; }

    public required string? SubmittedFrom { get; init; }

    public required OldPerson Sponsor { get; init; }

    public required OldPerson User { get; init; }

    public required string? Contact { get; init; }

    public required DateTimeOffset? AskedAt { get; init; }

    /// <summary>The quarter's name, as it was written.</summary>
    public required string? Quarter { get; init; }

    /// <summary>One of <see cref="RequestStatus"/>, or else the word that was written.</summary>
    public required string Status { get; init; }

    /// <summary>By the names of the sponsored form's fields.</summary>
    public required IReadOnlyDictionary<string, string> Answers { get; init; }

    public required IReadOnlyList<OldEvent> History { get; init; }

    public static bool Fits(ExportDocument document) =>
        document.Has("request") || document.Has("faculty") || document.Has("submitter") || (document.Has("user") && document.Has("status"));

    public static OldRequest Read(ExportDocument document, string place)
    {
        var (submitter, user, asked) = (document.Part("submitter"), document.Part("user"), document.Part("request"));
        var (sponsor, holder, quarter) = (OldPerson.Read(document.Part("faculty")), OldPerson.Read(user), asked.Text("quarter"));
        var history = document.Parts("history").ConvertAll(entry => new OldEvent(
            entry.Text("event")?.ToLowerInvariant() ?? "unnamed-event", entry.Time("time"),
            entry.TextOrField("user", "sunetid")?.ToLowerInvariant()));
        var askedAt = asked.Time("time") ?? history.Min(entry => entry.At);
        var answers = new Dictionary<string, string?>
        {
            ["sponsor"] = sponsor.Username,
            ["department"] = user.Text("dept"),
            ["position"] = user.Text("rank"),
            ["description"] = asked.Text("description"),
            ["storagePaths"] = asked.Text("ifsAccess"),
            ["notes"] = asked.Text("other"),
        };
        return new OldRequest
        {
            Place = place,
            Id = document.Text("_id") ?? Secrets.Hash($"{holder.Username}\n{sponsor.Username}\n{quarter}\n{askedAt:O}"),
            Submitter = OldPerson.Read(submitter),
            SubmittedFrom = submitter.Text("address"),
            Sponsor = sponsor,
            User = holder,
            Contact = user.Text("contact"),
            AskedAt = askedAt,
            Quarter = quarter,
            Status = document.Text("status")?.ToLowerInvariant() is { } word ? StatusOf(word) ?? word
                : history.Select(OutcomeOf).LastOrDefault(outcome => outcome is not null) ?? RequestStatus.Pending,
            Answers = answers.Where(answer => answer.Value is not null).ToDictionary(answer => answer.Key, answer => answer.Value!),
            History = history,
        };
    }

    /// <summary>The final status that the event brought about, if any.</summary>
    public static string? OutcomeOf(OldEvent entry) =>
        entry.Name.StartsWith("request-", StringComparison.Ordinal) && StatusOf(entry.Name["request-".Length..]) is { } status
        && status != RequestStatus.Pending ? status : null;

    private static string? StatusOf(string word) => word switch
    {
        "approved" => RequestStatus.Approved,
        "pending" => RequestStatus.Pending,
        "rejected" or "denied" or "declined" => RequestStatus.Rejected,
        "expired" => RequestStatus.Expired,
        "withdrawn" => RequestStatus.Withdrawn,
        "cancelled" or "canceled" or "revoked" => RequestStatus.Cancelled,
        _ => null,
    };
}
