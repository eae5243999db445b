using System.Globalization;
using Uar.Core.Platform.Authorization;

namespace Uar.Core.Platform.Settings;

public sealed record SiteSettings
{
    /// <summary>What admins have set in the studio. It wins over the configured values, which come from the environment.</summary>
    public StoredOptions Stored { get; } = new();

    public string ConfiguredName { get; init; } = "Uar";

    public string Name => Stored.Current.Name ?? ConfiguredName;

    public string? ConfiguredSender { get; init; }

    /// <summary>Where links in mail lead, without a closing slash.</summary>
    public required string Url { get; init; }

    public TimeZoneInfo TimeZone { get; init; } = TimeZoneInfo.Utc;

    /// <summary>Lower case, without the @.</summary>
    public IReadOnlyList<string> InternalDomains { get; init; } = [];

    public ILookup<string, string> ConfiguredMailboxes { get; init; } = Array.Empty<string>().ToLookup(address => address);

    /// <summary>Shared mailboxes by role. They hear of that role's tasks, but get no link that decides.</summary>
    public ILookup<string, string> RoleMailboxes => Roles.All
        .SelectMany(role => Stored.Current.MailboxesOf(role) ?? ConfiguredMailboxes[role], (role, address) => (role, address))
        .ToLookup(pair => pair.role, pair => pair.address);

    /// <summary>The folder of the BPMN files that start-up publishes, with the mail templates in <c>templates</c>.</summary>
    public required string WorkflowsFolder { get; init; }

    public bool DirectGrantsNeedTwoAdmins { get; init; }

    /// <summary>What the form for a new ticket offers. Without any it does not ask.</summary>
    public IReadOnlyList<string> TicketCategories { get; init; } = [];

    public bool IsInternal(string email) => InternalDomains.Contains(email[(email.LastIndexOf('@') + 1)..]);

    /// <summary>
    /// The username that an address belongs to. Only the first internal domain counts: at another, the same name may be someone else's.
    /// </summary>
    public string? UsernameOf(string email) =>
        email.Split('@') is [var mailbox, var domain] && InternalDomains is [var main, ..] && domain == main ? mailbox : null;

    /// <summary>A time as people read it, in the site's zone.</summary>
    public string Format(DateTimeOffset time) =>
        TimeZoneInfo.ConvertTime(time, TimeZone).ToString("d MMM yyyy, HH:mm", CultureInfo.InvariantCulture);

    public static string FormatDay(DateOnly day) => day.ToString("d MMM yyyy", CultureInfo.InvariantCulture);

    /// <summary>An end at midnight reads as the day that it closes.</summary>
    public string FormatEnd(DateTimeOffset end) => TimeZoneInfo.ConvertTime(end, TimeZone).TimeOfDay == TimeSpan.Zero
        ? $"the end of {FormatDay(LastDay(end))}"
        : Format(end);

    /// <summary>The last day, in the site's zone, that lies at least partly before the end.</summary>
    public DateOnly LastDay(DateTimeOffset end) => DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(end.AddTicks(-1), TimeZone).DateTime);
}
