using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Bulk.Users;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Vpn;
using Uar.Core.Site.Tickets;

namespace Uar.Core.Insight.Search;

public static class SearchAreas
{
    public const string Users = "users";
    public const string Requests = "requests";
    public const string Tickets = "tickets";
    public const string Vpn = "vpn";
    public const string Lifecycle = "lifecycle";
    public const string Batches = "batches";
    public const string Audit = "audit";

    public static readonly IReadOnlyList<string> All = [Users, Requests, Tickets, Vpn, Lifecycle, Batches, Audit];
}

public sealed record RequestHit(RequestSummary Request, string? Event, string? Institution);

/// <summary>An area is null when it was not searched: it was not asked for, or is not the caller's to see.</summary>
public sealed class SearchResults(string text)
{
    public string Text => text;

    public Paged<ListedUser>? Users { get; internal set; }

    /// <summary>Why the users could not be searched.</summary>
    public string? UsersProblem { get; internal set; }

    public Paged<RequestHit>? Requests { get; internal set; }

    public Paged<Ticket>? Tickets { get; internal set; }

    public Paged<VpnRecord>? Vpn { get; internal set; }

    public Paged<LifecycleAction>? Lifecycle { get; internal set; }

    public Paged<Batch>? Batches { get; internal set; }

    public Paged<AuditEvent>? Audit { get; internal set; }
}
