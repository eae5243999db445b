using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing.Portal;

/// <summary>
/// Lifecycle actions with their batches and history. One that had not finished comes in as failed, so it runs only on a retry.
/// </summary>
internal sealed class LifecyclePart(UarDb db, ImportRun run, ImportedAccounts accounts) : IPortalPart
{
    private const string Actions = "AccountLifecycleAction";
    private const string Stopped = "The portal had not finished this action, and the import stopped it. Retry it if it is still wanted.";

    /// <summary>By action id: the state that each unfinished action had in the portal.</summary>
    private readonly Dictionary<string, LifecycleState?> _stopped = [];

    /// <summary>By directory id: the action that last disabled or enabled the account.</summary>
    private readonly Dictionary<string, LifecycleAction> _lastSwitches = [];

    public int Order => 300;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await foreach (var rows in portal.NewRowsAsync("AccountLifecycleBatch", ct))
        {
            db.LifecycleBatches.AddRange(rows.Select(BatchOf));
        }

        await foreach (var rows in portal.NewRowsAsync(Actions, ct))
        {
            await AddActionsAsync(rows, ct);
        }

        await foreach (var rows in portal.NewRowsAsync("AccountLifecycleHistory", ct))
        {
            var actions = await db.LifecycleActions.Among(action => action.Id, rows.Values("actionId"))
                .ToDictionaryAsync(action => action.Id, ct);
            db.LifecycleHistory.AddRange(rows.Under("actionId", actions, "action").Select(each => EntryOf(each.Row, each.Parent)));
        }

        await MarkLeaversAsync(ct);
        foreach (var ids in _stopped.Keys.Chunk(ImportRun.ChunkSize))
        {
            db.LifecycleHistory.AddRange((await db.LifecycleActions.Among(action => action.Id, [.. ids]).ToListAsync(ct)).Select(StopOf));
            await run.SaveAsync(ct);
        }
    }

    private static LifecycleBatch BatchOf(PortalRow row) => new()
    {
        Id = row.Id,
        Label = row.Text("batchType"),
        Description = row.Text("description"),
        CreatedBy = row.Actor("requestedBy"),
        Channel = Channels.Imported,
        State = BatchState.Completed,
        CreatedAt = row.CreatedAt,
        UpdatedAt = row.UpdatedAt,
        CompletedAt = row.UpdatedAt,
        RelatedTicketId = row.TextOrNull("relatedTicketId"),
        Notes = row.TextOrNull("notes"),
    };

    private static LifecycleEntry EntryOf(PortalRow row, LifecycleAction action) => new()
    {
        Id = row.Id,
        ActionId = action.Id,
        Number = ++action.Entries,
        At = row.CreatedAt,
        Event = row.TextOrNull("event") ?? "changed",
        By = row.Lower("performedBy"),
        Before = row.Named<LifecycleState>("previousStatus"),
        After = row.Named<LifecycleState>("newStatus"),
        Details = InWords(row.TextOrNull("details")),
    };

    /// <summary>The portal keeps JSON where our pages show a sentence.</summary>
    private static string? InWords(string? json) => OldSecrets.Json(json) switch
    {
        { ValueKind: JsonValueKind.Object } facts =>
            string.Join("; ", facts.EnumerateObject().Select(fact => $"{fact.Name}: {fact.Value}")),
        var other => other?.ToString(),
    };

    private static string? Labelled(PortalRow row, string column) =>
        row.TextOrNull(column) is { } text ? $"{column}: {InWords(text)}" : null;

    private LifecycleEntry StopOf(LifecycleAction action) => new()
    {
        ActionId = action.Id,
        Number = ++action.Entries,
        At = run.Now,
        Event = "failed",
        By = "system",
        Before = _stopped[action.Id],
        After = LifecycleState.Failed,
        Details = Stopped,
    };

    /// <summary>
    /// Marks people whom the portal disabled as having left, so that an admin can enable them again. That restores no grant by itself.
    /// </summary>
    private async Task MarkLeaversAsync(CancellationToken ct)
    {
        foreach (var (directoryId, action) in _lastSwitches.Where(each => LifecycleTypes.Disables(each.Value.Type)))
        {
            var account = await db.Accounts.SingleAsync(each => each.DirectoryId == directoryId, ct);
            var person = await db.People.SingleAsync(each => each.DirectoryId == directoryId, ct);
            if (accounts.Find(account.Username) is { Enabled: false }
                && !await db.Grants.AnyAsync(grant => grant.PersonId == person.Id && grant.State != GrantState.Ended, ct))
            {
                (account.KeptDisabled, person.LeftAt, person.LeftBy, person.LeftReason) = (true, action.CompletedAt
                    ?? action.CreatedAt, action.Admin, action.Reason);
            }

            await run.SaveAsync(ct);
        }
    }

    private async Task AddActionsAsync(IReadOnlyList<PortalRow> rows, CancellationToken ct)
    {
        var batches = await db.LifecycleBatches.Among(batch => batch.Id, rows.Values("batchId")).ToDictionaryAsync(batch => batch.Id, ct);
        var holders = await db.HoldersAsync(rows.Values("targetUserId"), ct);
        var recordIds = await db.VpnRecords.Among(record => record.Id, rows.Values("targetUserId"))
            .Select(record => record.Id).ToHashSetAsync(ct);
        foreach (var row in rows)
        {
            var (batchId, targetId) = (run.Report.Reference(Actions, row, "batchId", batches.Keys), row.Text("targetUserId"));
            var status = row.Named<LifecycleState>("status") ?? run.Report.Unknown(Actions, row, "status", LifecycleState.Queued);
            var action = db.LifecycleActions.Add(ActionOf(row, batchId is null ? BatchOfOne(row) : batches[batchId], status)).Entity;
            var account = holders.GetValueOrDefault(targetId);
            (action.AccountId, action.DirectoryId) = (account?.Id, account?.DirectoryId);
            var switched = LifecycleTypes.Disables(action.Type)
                ? action.ChangedAccount
                : LifecycleTypes.Enables(action.Type) && status == LifecycleState.Completed;
            if (account is not null && switched && !(_lastSwitches.GetValueOrDefault(account.DirectoryId)?.CreatedAt > action.CreatedAt))
            {
                _lastSwitches[account.DirectoryId] = action;
            }

            action.VpnRecordId = holders.ContainsKey(targetId) ? null : run.Report.Reference(Actions, row, "targetUserId", recordIds);
            if (status is not (LifecycleState.Completed or LifecycleState.Failed or LifecycleState.Cancelled))
            {
                run.Report.Note(
                    "Lifecycle actions had not finished. They are marked as failed, and run only when an admin retries them.",
                    $"{action.Type} on {action.Username}");
                _stopped[row.Id] = row.Named<LifecycleState>("status");
                (action.Error, action.UpdatedAt, action.CompletedAt) = (PortalRows.Lines(Stopped, action.Error), run.Now, run.Now);
            }

            var batch = action.Batch;
            batch.Succeeded += action.State == BatchRowState.Done ? 1 : 0;
            batch.Failed += action.Error is null ? 0 : 1;
            batch.State = batch.Failed == 0 ? BatchState.Completed : batch.Succeeded == 0 ? BatchState.Failed : BatchState.Partial;
        }
    }

    private static LifecycleBatch BatchOfOne(PortalRow row) => new()
    {
        Description = row.Text("reason"),
        CreatedBy = row.Actor("requestedBy"),
        Channel = Channels.Imported,
        CreatedAt = row.CreatedAt,
        UpdatedAt = row.UpdatedAt,
        CompletedAt = row.UpdatedAt,
    };

    private static LifecycleAction ActionOf(PortalRow row, LifecycleBatch batch, LifecycleState status) => new()
    {
        Id = row.Id,
        Type = row.Key("actionType"),
        Username = row.Key("targetUsername"),
        Reason = row.Text("reason"),
        Notes = PortalRows.Lines(row.TextOrNull("notes"), Labelled(row, "vpnRoleChange"), Labelled(row, "rollbackData")),
        State = status switch
        {
            LifecycleState.Completed => BatchRowState.Done,
            LifecycleState.Cancelled => BatchRowState.Skipped,
            _ => BatchRowState.Failed,
        },
        RequestedBy = row.Actor("requestedBy"),
        Admin = row.Actor("requestedBy"),
        CreatedAt = row.CreatedAt,
        UpdatedAt = row.UpdatedAt,
        ScheduledFor = row.TimeOrNull("scheduledFor"),
        DueAt = row.Time("requestedAt"),
        StartedAt = row.TimeOrNull("processedAt"),
        StartedBy = row.Lower("processedBy"),
        CompletedAt = row.TimeOrNull("completedAt"),
        Error = row.TextOrNull("errorMessage"),
        ChangedAccount = row.Flag("adDisabled"),
        ChangedVpn = row.Flag("vpnDisabled"),

        RelatedRequestId = row.TextOrNull("relatedRequestId"),
        RelatedTicketId = row.TextOrNull("relatedTicketId"),
        Batch = batch,
        Number = ++batch.Total,
    };
}
