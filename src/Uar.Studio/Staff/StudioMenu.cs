using System.Collections.Immutable;
using Microsoft.AspNetCore.Http;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Tasks;

namespace Uar.Studio.Staff;

/// <param name="Kind">The entry shows to those who may view this kind as a whole.</param>
public sealed record MenuEntry(string Group, string Label, string Path, string Icon, string Kind);

/// <summary>The studio's navigation, grouped by what staff do. A new section adds its line here.</summary>
public static class StudioMenu
{
    /// <summary>Whoever has more entries than this sees one group of them at a time.</summary>
    public const int MostInOneRow = 7;

    public static readonly ImmutableArray<string> Groups = ["Review", "People", "Audit", "Design", "Operate", "Site"];

    private static readonly MenuEntry[] Entries =
    [
        new("Review", "Inbox", "/admin", "inbox", Kinds.Studio),
        new("Review", "Dashboard", "/admin/dashboard", "chart-bar", Kinds.Studio),
        new("Review", "Requests", "/admin/requests", "file-text", Kinds.Studio),
        new("Review", "Communications", "/admin/communications", "mail", Kinds.Request),
        new("Review", "Access", "/admin/access", "key", Kinds.Studio),
        new("Review", "Tickets", "/admin/support", "lifebuoy", Kinds.Ticket),
        new("Review", "Terms", "/admin/terms", "calendar", Kinds.Term),
        new("Review", "Deputies", "/admin/deputies", "user-check", Kinds.Studio),
        new("People", "People", "/admin/people", "user", Kinds.Person),
        new("People", "Users", "/admin/users", "users", Kinds.Account),
        new("People", "Groups", "/admin/groups", "users-group", Kinds.Group),
        new("People", "Lifecycle", "/admin/lifecycle", "user-cog", Kinds.Lifecycle),
        new("Audit", "Audit log", "/admin/audit", "lock", Kinds.Audit),
        new("People", "VPN", "/admin/vpn", "shield-lock", Kinds.Vpn),
        new("People", "Batches", "/admin/batch-accounts", "users-plus", Kinds.Batch),
        new("Design", "Workflows", "/admin/workflows", "sitemap", Kinds.Workflow),
        new("Design", "Mails", "/admin/templates", "mail", Kinds.Template),
        new("Site", "Settings", "/admin/settings", "settings", Kinds.Settings),
        new("Site", "Set-up", "/admin/setup", "list-check", Kinds.Settings),
        new("Site", "Banners", "/admin/settings/banners", "speakerphone", Kinds.Banner),
        new("Site", "Help pages", "/admin/settings/help", "help-circle", Kinds.Settings),
        new("Site", "Events", "/admin/events", "calendar-event", Kinds.Event),
        new("Site", "Blocklist", "/admin/blocklist", "ban", Kinds.Blocklist),
        new("Site", "Sessions", "/admin/sessions", "devices", Kinds.Session),
        new("Operate", "Resources", "/admin/resources", "box", Kinds.Settings),
        new("Operate", "Targets", "/admin/targets", "plug-connected-x", Kinds.Target),
        new("Operate", "Incidents", "/admin/incidents", "alert-circle", Kinds.Incident),
        new("Operate", "Reconciliation", "/admin/reconciliation", "map-search", Kinds.Drift),
        new("Operate", "Sync status", "/admin/sync-status", "list-check", Kinds.Account),
        new("Operate", "Sync", "/admin/sync", "refresh", Kinds.Drift),
        new("Operate", "Script errors", "/admin/script-errors", "bug", Kinds.Incident),
        new("Audit", "History", "/admin/history", "history", Kinds.Studio),
        new("Audit", "Reviews", "/admin/reviews", "list-check", Kinds.Review),
        new("Audit", "Reports", "/admin/reports", "report", Kinds.Audit),
        new("Operate", "API clients", "/admin/clients", "world", Kinds.Client),
    ];

    public static async Task<IReadOnlyList<MenuEntry>> ForCallerAsync(Gate gate, StudioAccess studio, CancellationToken ct)
    {
        var door = await studio.TargetAsync(ct);
        var allowed = await gate.AllowedAsync(
            [.. Entries.Select(entry => new Question(entry.Kind == door.Kind ? door : Target.All(entry.Kind), Actions.View))], ct);
        return [.. Entries.Where((_, index) => allowed[index].Count > 0).OrderBy(entry => Groups.IndexOf(entry.Group))];
    }

    /// <summary>The entry that a page belongs to: the one with the longest path above it.</summary>
    public static MenuEntry? At(PathString path) =>
        path == "/admin/search" ? null : Entries.Where(entry => path.StartsWithSegments(entry.Path)).MaxBy(entry => entry.Path.Length);
}
