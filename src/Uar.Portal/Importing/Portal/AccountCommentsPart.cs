using Uar.Core.Insight.Users;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing.Portal;

internal sealed class AccountCommentsPart(UarDb db, ImportRun run, ImportedAccounts accounts) : IPortalPart
{
    private const string Comments = "ADAccountComment";

    public int Order => 130;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await foreach (var rows in portal.NewRowsAsync(Comments, ct))
        {
            var holders = await db.HoldersAsync(rows.Values("accountId"), ct);
            foreach (var row in rows)
            {
                var requestId = run.Report.Reference(Comments, row, "accountId", holders.Keys);
                db.AccountComments.Add(new AccountComment
                {
                    Id = row.Id,
                    PersonKey = requestId is null ? accounts.Find(row.Lower("accountUsername"))?.Id : holders[requestId]?.DirectoryId,
                    RequestId = requestId,
                    Username = row.Key("accountUsername"),
                    Text = row.Text("comment"),
                    Author = row.Actor("author"),
                    IsInternal = row.Flag("isInternal"),
                    IsPinned = row.Flag("isPinned"),
                    CreatedAt = row.CreatedAt,
                    UpdatedAt = row.UpdatedAt,
                    EditedAt = row.TimeOrNull("editedAt"),
                    DeletedAt = row.TimeOrNull("deletedAt"),
                    DeletedBy = row.Lower("deletedBy"),
                });
            }
        }
    }
}
