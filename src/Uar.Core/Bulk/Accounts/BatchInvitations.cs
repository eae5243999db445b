using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Members;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;

namespace Uar.Core.Bulk.Accounts;

/// <summary>
/// Sends a link to everyone whose account has no password yet, and where the admin chose so, tells the others of their access. Each
/// mail waits until the targets have confirmed that access.
/// </summary>
internal sealed class BatchInvitations(UarDb db, Invitations invitations, BatchJournal journal, TimeProvider clock) : BatchSteps
{
    private const int MailsAtATime = 500;

    private static readonly BatchRowState[] Given = [BatchRowState.Confirming, BatchRowState.Done, BatchRowState.Blocked];

    public override bool Handles(Batch batch) => batch is AccountBatch or MemberBatch { IsAdoption: false };

    public override async Task<bool> TellAsync(Batch batch, Principal admin, CancellationToken ct)
    {
        var tellsAll = batch is MemberBatch { Notifies: true, IsByOwner: false };
        var told = await (
            from row in db.BatchRows.Include(row => row.Request!.Account)
            join grant in db.Grants on row.RequestId equals grant.CurrentRequestId
            where row.BatchId == batch.Id && Given.Contains(row.State) && row.InvitedAt == null && grant.State == GrantState.Live
            where row is AccountRow
                ? ((AccountRow)row).Kind == AccountRowKind.Directory
                : tellsAll || (row.Request!.Account!.Origin == AccountOrigin.Created && row.Request.Account.ActivatedAt == null)
            orderby row.Number
            select new { Row = row, Grant = grant }).Take(MailsAtATime).ToListAsync(ct);
        foreach (var each in told)
        {
            invitations.Send(each.Row.Request!, each.Grant, otherwise: "access-given");
            each.Row.InvitedAt = clock.GetUtcNow();
        }

        if (told.Count > 0)
        {
            journal.Log(batch, "invitations_queued", $"Mails that go out once the access is confirmed: {told.Count}.");
        }

        return told.Count == MailsAtATime;
    }
}
