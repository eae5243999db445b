using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing.Portal;

/// <summary>
/// Batches of accounts with their rows and logs. One that was under way comes in as ended, so nothing more is made or deleted.
/// </summary>
internal sealed class BatchesPart(UarDb db, ImportRun run, OldBatchAccounts accounts) : IPortalPart
{
    private const string Batches = "BatchAccountCreation";
    private const string Items = "BatchAccountItem";

    /// <summary>The ids of the batches that the portal was still running.</summary>
    private readonly HashSet<string> _halfDone = [];

    public int Order => 200;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await accounts.BindEarlierAsync(ct);
        await foreach (var rows in portal.NewRowsAsync(Batches, ct))
        {
            var ticketIds = await db.Tickets.Among(ticket => ticket.Id, rows.Values("linkedTicketId"))
                .Select(ticket => ticket.Id).ToHashSetAsync(ct);
            db.Batches.AddRange(rows.Select(row => BatchOf(row, ticketIds)).ToList());
        }

        await foreach (var rows in portal.NewRowsAsync(Items, ct))
        {
            await AddRowsAsync(rows, ct);
        }

        await foreach (var rows in portal.NewRowsAsync("BatchAuditLog", ct))
        {
            foreach (var (row, batch) in rows.Under("batchId", await BatchesOfAsync(rows, ct), "batch"))
            {
                db.BatchLog.Add(EntryOf(row));
                if (batch.State == BatchState.Cancelled && row.Text("action") == "batch_cancellation_started")
                {
                    batch.CancelledBy = row.Actor("performedBy");
                }
            }
        }
    }

    private static BatchLogEntry EntryOf(PortalRow row) => new()
    {
        Id = row.Id,
        BatchId = row.Text("batchId"),
        Action = row.Text("action"),
        Text = OldSecrets.Text(row.Text("details"))!,
        Actor = row.Actor("performedBy"),
        Username = row.Lower("accountName"),
        Succeeded = row.Flag("success"),
        At = row.CreatedAt,
    };

    private Task<Dictionary<string, AccountBatch>> BatchesOfAsync(IReadOnlyList<PortalRow> rows, CancellationToken ct) =>
        db.AccountBatches.Among(batch => batch.Id, rows.Values("batchId")).ToDictionaryAsync(batch => batch.Id, ct);

    private AccountBatch BatchOf(PortalRow row, HashSet<string> ticketIds)
    {
        var state = row.Key("status") switch
        {
            "completed" => BatchState.Completed,
            "partial" => BatchState.Partial,
            "cancelled" => BatchState.Cancelled,
            "failed" => BatchState.Failed,
            "processing" or "rolling_back" => Stop(row),
            _ => run.Report.Unknown(Batches, row, "status", BatchState.Partial),
        };
        return new AccountBatch
        {
            Id = row.Id,
            Description = row.Text("description"),
            State = state,
            TicketId = run.Report.Reference(Batches, row, "linkedTicketId", ticketIds),
            CreatedBy = row.Actor("createdBy"),
            Channel = Channels.Imported,
            CancelledBy = state == BatchState.Cancelled ? row.Actor("createdBy") : null,
            Total = row.Number("totalAccounts"),

            // For a batch in any other state the portal's count is stale, so the rows are counted instead.
            Succeeded = state is BatchState.Completed or BatchState.Partial ? row.Number("successfulAccounts") : 0,
            Failed = row.Number("failedAccounts"),
            CreatedAt = row.CreatedAt,
            UpdatedAt = row.UpdatedAt,
            CompletedAt = row.TimeOrNull("completedAt") ?? row.UpdatedAt,
        };
    }

    private BatchState Stop(PortalRow row)
    {
        run.Report.Note("Batches had not finished. They come in as far as they got, and do not go on. Look at each under Batches.", row.Id);
        if (row.Key("status") == "processing")
        {
            _halfDone.Add(row.Id);
        }

        db.BatchLog.Add(new BatchLogEntry
        {
            BatchId = row.Id,
            Action = "batch_stopped",
            Text = $"The portal had not finished this batch (it was {row.Key("status").Replace('_', ' ')}), and the import stopped it.",
            Actor = Channels.System,
            At = run.Now,
        });
        return BatchState.Failed;
    }

    private async Task AddRowsAsync(IReadOnlyList<PortalRow> rows, CancellationToken ct)
    {
        var batches = await BatchesOfAsync(rows, ct);
        var numbers = await db.AccountRows.Among(row => row.BatchId, [.. batches.Keys]).GroupBy(row => row.BatchId)
            .Select(same => new { same.Key, Count = same.Count() }).ToDictionaryAsync(each => each.Key, each => each.Count, ct);
        await accounts.LoadAsync([.. rows.Select(row => row.Key("ldapUsername"))], ct);
        foreach (var (item, batch) in rows.Under("batchId", batches, "batch"))
        {
            var row = db.AccountRows.Add(RowOf(item, numbers[batch.Id] = numbers.GetValueOrDefault(batch.Id) + 1)).Entity;
            var isHalfDone = _halfDone.Contains(batch.Id);
            if (row.Kind == AccountRowKind.Directory)
            {
                accounts.Settle(batch, row, wasUndone: !isHalfDone && batch.State is (BatchState.Failed or BatchState.Cancelled));
            }

            if (row.State == BatchRowState.Done && (isHalfDone || batch.State is BatchState.Failed or BatchState.Cancelled))
            {
                (batch.Succeeded, batch.State) = (batch.Succeeded + 1, isHalfDone ? BatchState.Partial : batch.State);
            }
        }
    }

    private AccountRow RowOf(PortalRow item, int number)
    {
        var kind = item.Key("accountType") switch
        {
            "ad" => AccountRowKind.Directory,
            "vpn" => AccountRowKind.Vpn,

            // VPN is the safe fallback, because such a row gives no access by itself.
            _ => run.Report.Unknown(Items, item, "accountType", AccountRowKind.Vpn),
        };
        var state = item.Key("status") switch
        {
            "completed" => BatchRowState.Done,
            "failed" => BatchRowState.Failed,
            "processing" or "pending" => BatchRowState.Skipped,
            _ => run.Report.Unknown(Items, item, "status", BatchRowState.Skipped),
        };
        var isVpn = kind == AccountRowKind.Vpn;
        return new AccountRow
        {
            Id = item.Id,
            BatchId = item.Text("batchId"),
            Number = number,
            Kind = kind,
            Stage = (int)kind,
            Name = item.Text("name"),
            Email = item.TextOrNull("email") is null ? null : item.Key("email"),
            Username = item.Key(isVpn && item.TextOrNull("vpnUsername") is not null ? "vpnUsername" : "ldapUsername"),
            IsInternal = item.Flag("isInternal"),
            Portal = !isVpn ? null : item.Flag("isInternal") ? VpnPortals.Management : VpnPortals.External,
            Until = item.TimeOrNull("accountExpiresAt"),
            State = state,
            Error = OldSecrets.Text(item.TextOrNull("errorMessage"))
                ?? (state == BatchRowState.Failed ? "The portal gave no reason." : null),
            MadeAt = item.TimeOrNull(isVpn ? "vpnCreatedAt" : "ldapCreatedAt"),
            CreatedAt = item.CreatedAt,
            UpdatedAt = item.UpdatedAt,
            CompletedAt = item.TimeOrNull("completedAt") ?? item.UpdatedAt,
        };
    }
}
