using Uar.Core.Insight.Search;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Site.Tickets;
using Uar.Studio.Pages.Admin.Batches;
using Uar.Studio.Pages.Admin.Lifecycle;

namespace Uar.Studio.Pages.Admin.Search;

public sealed record Hit(string Title, string Address, DateTimeOffset? At, string? State, params string?[] Facts);

/// <summary>Converts the search results of every area to a common shape for display.</summary>
public static class HitLists
{
    public static string Label(string area) => area switch
    {
        SearchAreas.Users => "Directory accounts",
        SearchAreas.Requests => "Requests",
        SearchAreas.Tickets => "Tickets",
        SearchAreas.Vpn => "VPN records",
        SearchAreas.Lifecycle => "Account actions",
        SearchAreas.Batches => "Batches",
        _ => "Audit log",
    };

    public static Paged<Hit>? Of(SearchResults found, string area) => area switch
    {
        SearchAreas.Users => found.Users?.Select(user => new Hit(
            user.Name, Link("users", user.Username), null, user.Enabled ? "Enabled" : "Disabled", user.Username, user.Email, user.Folder)),
        SearchAreas.Requests => found.Requests?.Select(hit => hit.Request).Select(request => new Hit(
            request.Name, Link("requests", request.Id), request.CreatedAt, RequestStatus.Describe(request.Status),
            request.ResourceName ?? request.Workflow, request.Email, request.Username)),
        SearchAreas.Tickets => found.Tickets?.Select(ticket => new Hit(
            ticket.Subject, Link("support", ticket.Id), ticket.CreatedAt,
            TicketStatus.Describe(ticket.Status), ticket.Number, ticket.OwnerName)),
        SearchAreas.Vpn => found.Vpn?.Select(record => new Hit(
            record.Name, Link("vpn", record.Id), record.CreatedAt, record.State.ToString(), record.Username, record.Email, record.Portal)),
        SearchAreas.Lifecycle => found.Lifecycle?.Select(action => new Hit(
            $"{action.Username}: {action.Change}", Link("lifecycle", action.Id), action.CreatedAt, ActionLooks.Label(action.Status),
            action.Reason, $"by {action.RequestedBy}")),
        SearchAreas.Batches => found.Batches?.Select(batch => new Hit(
            batch.Description, BatchLooks.AddressOf(batch), batch.CreatedAt,
            BatchLooks.Of(batch).Text, batch.Title, $"by {batch.CreatedBy}")),
        _ => found.Audit?.Select(entry => new Hit(
            entry.Type, Link("audit", $"{entry.Id}"), entry.At, null, Audit.ListModel.ActorOf(entry), $"about {entry.TargetKind}")),
    };

    private static string Link(string section, string id) => $"/admin/{section}/{Uri.EscapeDataString(id)}";
}
