using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Workflows.Time;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>An action as it was typed or sent.</summary>
public sealed record LifecycleOrder(string? Type, string? Username, string? Reason)
{
    private const int LongestName = 200;

    /// <summary>A day or a time in the site's zone. One that has passed means now.</summary>
    public string? ScheduledFor { get; init; }

    /// <summary>
    /// For enabling: a resource to give instead of restoring the earlier access. For a group: the resource under which it is given.
    /// </summary>
    public string? Resource { get; init; }

    public string? Until { get; init; }

    public string? Notes { get; init; }

    public string? RelatedRequestId { get; init; }

    public string? RelatedTicketId { get; init; }

    /// <summary>The normalized DN of a group that has passed the allow-list.</summary>
    internal string? Group { get; init; }

    internal static string? Reference(string? text, string field) => UserText.Optional(text, field, LongestName);

    internal LifecycleAction ToAction(Principal admin, DateTimeOffset now, TimeZoneInfo zone, int number)
    {
        var type = Type is not null && (Group is not null || LifecycleTypes.OfPeople.Contains(Type))
            ? Type
            : throw RefusalException.Invalid("type", $"The action must be one of: {string.Join(", ", LifecycleTypes.OfPeople)}.");
        var (resource, until) = (Reference(Resource, "resource"), Reference(Until, "until"));
        if (Group is null && (resource ?? until) is not null && !(LifecycleTypes.Enables(type) && resource is not null))
        {
            throw RefusalException.Invalid(
                "resource", "Only an action that enables an account takes a resource, and an end only with one.");
        }

        if (until is not null && !IsoDuration.TryParse(until, out _) && !SiteTime.TryParseEnd(until, zone, out _))
        {
            throw RefusalException.Invalid("until", "Give the end as a date such as 2027-03-14, a time, or a duration such as P90D.");
        }

        DateTimeOffset? scheduled = string.IsNullOrWhiteSpace(ScheduledFor) ? null
            : SiteTime.TryParseStart(ScheduledFor, zone, out var time) ? time
            : throw RefusalException.Invalid("scheduledFor", "Give a day such as 2027-03-14, or a time such as 2027-03-14T17:00.");
        return new LifecycleAction
        {
            Type = type,
            Username = UserText.Required(Username, LifecycleSubjects.Field, LongestName, "Give a username.").ToLowerInvariant(),
            Group = Group,
            ResourceKey = resource,
            TypedUntil = until,
            Reason = UserText.Required(Reason, "reason", UserText.LongestComment, "Give a reason. It is kept with the action."),
            Notes = UserText.Optional(Notes, "notes", UserText.LongestComment),
            RequestedBy = admin.Username,
            Admin = admin.Username,
            AdminId = admin.DirectoryId,
            State = BatchRowState.Planned,

            // These two need no directory, so they go first and are not held up by an action that waits for it.
            Stage = type is LifecycleTypes.RevokeVpn or LifecycleTypes.Demote ? -1 : 0,
            ScheduledFor = scheduled,
            DueAt = scheduled > now ? scheduled.Value : now,
            RelatedRequestId = Reference(RelatedRequestId, "relatedRequestId"),
            RelatedTicketId = Reference(RelatedTicketId, "relatedTicketId"),
            Number = number,
        };
    }
}
