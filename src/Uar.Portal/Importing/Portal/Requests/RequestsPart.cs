using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Portal.Importing.Portal.Requests;

/// <summary>The portal's requests, under their old ids, with their comments.</summary>
internal sealed class RequestsPart(
    UarDb db, ImportRun run, RequestAccounts accounts, WaitingRequests waiting,
    FinishedRequests finished, RequestHistory history) : IPortalPart
{
    /// <summary>
    /// Requests unconfirmed for longer are imported as expired. The portal never expires them, and each would now get an expiry mail.
    /// </summary>
    private static readonly TimeSpan UnconfirmedAtMost = TimeSpan.FromDays(30);

    private readonly Dictionary<string, string?> _vpnNames = [];
    private Dictionary<string, DateTimeOffset?> _eventEnds = [];
    private HashSet<string?> _duplicateKeys = [];

    public int Order => 20;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await accounts.ReadAsync(portal, ct);
        await waiting.ReadAsync(ct);
        await finished.ReadAsync(ct);
        await BindEarlierAsync(portal, ct);
        _duplicateKeys = await db.Requests.Where(request => request.DuplicateKey != null)
            .Select(request => request.DuplicateKey).ToHashSetAsync(ct);
        await foreach (var record in portal.ReadAsync("VPNAccount", ct))
        {
            _vpnNames[record.Text("accessRequestId")] = record.Lower("username");
        }

        _eventEnds = await db.Events.ToDictionaryAsync(item => item.Id, item => item.EndsAt, ct);
        await foreach (var rows in portal.NewRowsAsync(OldRequest.Table, ct))
        {
            foreach (var row in rows)
            {
                await AddAsync(new OldRequest(row), _eventEnds.ContainsKey(row.Text("eventId")) ? row.Text("eventId") : null, ct);
            }
        }

        await AddCommentsAsync(portal, ct);
    }

    private async Task AddAsync(OldRequest old, string? eventId, CancellationToken ct)
    {
        var holder = old.LinksProfile ? accounts.EntryOf(old) : null;
        var waits = old is { IsWaiting: true, Email: not null } && (holder is not null || !old.LinksProfile)
            && !(old.Status == RequestStatus.PendingVerification && old.LinkExpiresAt < run.Now - UnconfirmedAtMost);
        var request = db.Requests.Add(Describe(old, eventId, holder)).Entity;
        history.BackdatedTo = request.CreatedAt;
        history.Add(
            request.Id, HistoryKind.Submitted, old.IsDirect ? "Entered by staff in the UAR Portal" : "Request submitted in the UAR Portal");
        if (waits)
        {
            HoldAgainstRepeats(request);
            await waiting.AddAsync(old, request, ct);
        }
        else if (finished.Add(old, request) is { State: GrantState.Live, OverdueSince: null })
        {
            HoldAgainstRepeats(request);
        }

        history.BackdatedTo = null;
        history.Add(request.Id, HistoryKind.Change, "Imported from the UAR Portal");
    }

    private Request Describe(OldRequest old, string? eventId, DirectoryAccount? holder)
    {
        var answers = new Dictionary<string, object?>
        {
            ["name"] = old.Name,
            ["email"] = old.Email,
            ["institution"] = old.Row.TextOrNull("institution"),
            ["eventIds"] = eventId is null ? null : new[] { eventId },
            ["eventReason"] = old.Row.TextOrNull("eventReason"),
        };
        return new Request
        {
            Id = old.Id,
            Workflow = holder is not null ? "profile-link" : old.IsInternal ? "internal" : "external",
            ResourceKey = old.ResourceKey,
            Name = old.Name,
            Email = old.Email,
            SearchText = $"{old.Name}\n{old.Email}".ToLowerInvariant(),
            PersonId = accounts.PersonOf(holder),
            RequesterId = holder?.Id,
            LinkedDirectoryId = holder?.Id,
            Username = holder?.Username ?? old.Username,

            // The portal clears a member's VPN name once it has made the record.
            VpnUsername = _vpnNames.GetValueOrDefault(old.Id) ?? (old.IsInternal && old.IsWaiting ? null : old.Row.Lower("vpnUsername")),
            AnswersJson = StoredJson.Write(answers.Where(answer => answer.Value is not null).ToDictionary()),
            EventId = eventId,
            Until = old.End ?? (old.IsWaiting ? _eventEnds.GetValueOrDefault(eventId ?? "") : null),
            CreatedAt = old.Row.CreatedAt,
            VerifiedAt = old.Status == RequestStatus.PendingVerification ? null : old.VerifiedAt,
        };
    }

    /// <summary>
    /// Sets the key that refuses a repeat of the request. The portal allows duplicates that differ in case; only the first gets the key.
    /// </summary>
    private void HoldAgainstRepeats(Request request)
    {
        var key = Secrets.Hash($"{request.Workflow}\n{request.ResourceKey}\n{request.RequesterId ?? request.Email ?? request.Id}");
        if (_duplicateKeys.Add(key))
        {
            request.DuplicateKey = key;
        }
        else
        {
            run.Report.Note("These addresses have more than one request that waits or gives access. All came in.", request.Email);
        }
    }

    private async Task BindEarlierAsync(PortalTables portal, CancellationToken ct)
    {
        var unbound = await db.Grants.Where(grant => grant.Holder!.DirectoryId == null && grant.State == GrantState.Live)
            .Select(grant => grant.RequestId).ToHashSetAsync(ct);
        await foreach (var row in portal.ReadAsync(OldRequest.Table, ct).Where(row => unbound.Contains(row.Id)))
        {
            await finished.BindAsync(new OldRequest(row), ct);
            await run.SaveAsync(ct);
        }
    }

    private async Task AddCommentsAsync(PortalTables portal, CancellationToken ct)
    {
        await foreach (var rows in portal.NewRowsAsync("RequestComment", ct))
        {
            var requests = await run.ImportedAsync(OldRequest.Table, rows.Select(row => row.Text("requestId")), ct);
            foreach (var row in rows)
            {
                if (!requests.Contains(row.Text("requestId")))
                {
                    row.LeaveOut("its request is missing");
                    continue;
                }

                db.Comments.Add(new Comment
                {
                    Id = row.Id,
                    RequestId = row.Text("requestId"),
                    Author = row.Text("author"),
                    Text = row.Text("comment"),
                    At = row.CreatedAt,
                });
            }
        }
    }
}
