using System.Globalization;
using Uar.Core.Platform.Authorization;
using Uar.Workflows.Time;

namespace Uar.Core.Platform.Settings;

public sealed record SiteSettings
{
    /// <summary>What admins have set in the studio. It wins over the configured values, which come from the environment.</summary>
    public StoredOptions Stored { get; } = new();

    public string ConfiguredName { get; init; } = "Uar";

    public string Name => Stored.Current.Name ?? ConfiguredName;

    public string? ConfiguredSender { get; init; }

    /// <summary>The site's base URL for links in mail, without a trailing slash.</summary>
    public required string Url { get; init; }

    public TimeZoneInfo TimeZone { get; init; } = TimeZoneInfo.Utc;

    /// <summary>The organisation's own mail domains, in lower case and without the @.</summary>
    public IReadOnlyList<string> InternalDomains { get; init; } = [];

    public ILookup<string, string> ConfiguredMailboxes { get; init; } = Array.Empty<string>().ToLookup(address => address);

    /// <summary>Shared mailboxes by role. They are told of that role's tasks, but get no link with which to decide.</summary>
    public ILookup<string, string> RoleMailboxes => Roles.All
        .SelectMany(role => Stored.Current.MailboxesOf(role) ?? ConfiguredMailboxes[role], (role, address) => (role, address))
        .ToLookup(pair => pair.role, pair => pair.address);

    /// <summary>The folder of the BPMN files that start-up publishes, with the mail templates in <c>templates</c>.</summary>
    public required string WorkflowsFolder { get; init; }

    public bool DirectGrantsNeedTwoAdmins { get; init; }

    /// <summary>The categories that the form for a new ticket offers. If there are none, the form omits the field.</summary>
    public IReadOnlyList<string> TicketCategories { get; init; } = [];

    public bool IsInternal(string email) => InternalDomains.Contains(email[(email.LastIndexOf('@') + 1)..]);

    /// <summary>
    /// The username that an address belongs to. Only the first internal domain counts: at another, the same name may be someone else's.
    /// </summary>
    public string? UsernameOf(string email) =>
        email.Split('@') is [var mailbox, var domain] && InternalDomains is [var main, ..] && domain == main ? mailbox : null;

    /// <summary>A time as people read it, in the site's zone.</summary>
    public string Format(DateTimeOffset time) => TimeText.Moment(time, TimeZone);

    /// <inheritdoc cref="TimeText.End"/>
    public string FormatEnd(DateTimeOffset end) => TimeText.End(end, TimeZone);

    /// <inheritdoc cref="TimeText.LastDay"/>
    public DateOnly LastDay(DateTimeOffset end) => TimeText.LastDay(end, TimeZone);

    /// <summary>Formats an end time as the value of a "last day" form field. Null for no end.</summary>
    public string? LastDayInput(DateTimeOffset? end) => end is null ? null : TimeText.Input(LastDay(end.Value));
}
