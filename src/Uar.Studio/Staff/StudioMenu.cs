using Microsoft.AspNetCore.Http;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Tasks;
using Uar.Core.Site.Settings;

namespace Uar.Studio.Staff;

/// <param name="Kind">The entry shows to those who may view this kind as a whole.</param>
/// <param name="Part">The entry shows only on a site that uses this part.</param>
public sealed record MenuEntry(string Label, string Path, string Kind, OptionalPart? Part = null);

public sealed record MenuSection(string Label, string Icon, IReadOnlyList<MenuEntry> Entries);

/// <summary>The studio's navigation. A new page adds its line here.</summary>
public sealed class StudioMenu(Gate gate, StudioAccess studio, PartsInUse parts)
{
    private static readonly MenuSection[] Sections =
    [
        new("Inbox", "inbox",
        [
            new("Waiting for me", "/admin", Kinds.Studio),
            new("All requests", "/admin/requests", Kinds.Studio),
            new("Tickets", "/admin/support", Kinds.Ticket, OptionalPart.Tickets),
            new("Deputies", "/admin/deputies", Kinds.Studio),
        ]),
        new("People", "users",
        [
            new("Everyone", "/admin/people", Kinds.Person),
            new("Current access", "/admin/access", Kinds.Studio),
            new("Directory accounts", "/admin/users", Kinds.Account),
            new("Batches", "/admin/batch-accounts", Kinds.Batch),
            new("Account actions", "/admin/lifecycle", Kinds.Lifecycle),
            new("VPN", "/admin/vpn", Kinds.Vpn, OptionalPart.Vpn),
        ]),
        new("Resources", "box",
        [
            new("All resources", "/admin/resources", Kinds.Settings),
            new("Groups", "/admin/groups", Kinds.Group),
            new("Terms", "/admin/terms", Kinds.Term),
            new("Events", "/admin/events", Kinds.Event, OptionalPart.Events),
        ]),
        new("Workflows", "sitemap",
        [
            new("All workflows", "/admin/workflows", Kinds.Workflow),
            new("Mail templates", "/admin/templates", Kinds.Template),
            new("Run history", "/admin/history", Kinds.Studio),
        ]),
        new("Reviews", "list-check", [new("Reviews", "/admin/reviews", Kinds.Review)]),
        new("Targets", "server",
        [
            new("All targets", "/admin/targets", Kinds.Target),
            new("Differences", "/admin/reconciliation", Kinds.Drift),
            new("Incidents", "/admin/incidents", Kinds.Incident),
        ]),
        new("Reports", "report",
        [
            new("Dashboard", "/admin/dashboard", Kinds.Studio),
            new("Access reports", "/admin/reports", Kinds.Audit),
            new("Audit log", "/admin/audit", Kinds.Audit),
        ]),
        new("Site", "settings",
        [
            new("Settings", "/admin/settings", Kinds.Settings),
            new("Set-up", "/admin/setup", Kinds.Settings),
            new("Banners", "/admin/settings/banners", Kinds.Banner),
            new("Help pages", "/admin/settings/help", Kinds.Settings),
            new("Blocklist", "/admin/blocklist", Kinds.Blocklist),
            new("Sessions", "/admin/sessions", Kinds.Session),
            new("API clients", "/admin/clients", Kinds.Client),
            new("Script errors", "/admin/script-errors", Kinds.Incident),
        ]),
    ];

    private static IEnumerable<MenuEntry> Entries => Sections.SelectMany(section => section.Entries);

    /// <summary>The entry whose path is the longest prefix of the page's path. The inbox (/admin) matches only exactly.</summary>
    public static MenuEntry? At(PathString path) => Entries
        .Where(entry => entry.Path == "/admin" ? path == entry.Path : path.StartsWithSegments(entry.Path))
        .MaxBy(entry => entry.Path.Length);

    /// <param name="current">The current page's entry, which is listed even if the site does not use that optional part.</param>
    public async Task<List<MenuSection>> ForCallerAsync(MenuEntry? current, CancellationToken ct)
    {
        var door = await studio.TargetAsync(ct);
        var allowed = await gate.AllowedAsync(
            [.. Entries.Select(entry => new Question(entry.Kind == door.Kind ? door : Target.All(entry.Kind), Actions.View))], ct);
        var shown = new List<MenuEntry>();
        foreach (var entry in Entries.Where((_, index) => allowed[index].Count > 0))
        {
            if (entry == current || entry.Part is not { } part || await parts.HasAsync(part, ct))
            {
                shown.Add(entry);
            }
        }

        return [.. Sections.Select(section => section with { Entries = [.. section.Entries.Intersect(shown)] })
            .Where(section => section.Entries.Count > 0)];
    }
}
