using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing.Portal.Requests;

/// <summary>The links that set a password. The portal hashes their tokens as we do, so those in people's mailboxes go on working.</summary>
internal sealed class MailedLinks(UarDb db, ImportRun run, ImportedAccounts accounts) : IPortalPart
{
    public const int MostAttempts = 5;

    public int Order => 30;

    private IQueryable<Account> WithAccess =>
        db.Accounts.Where(
            account => db.Grants.Any(grant => grant.Holder!.DirectoryId == account.DirectoryId && grant.State == GrantState.Live));

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await AddAsync(
            portal, "AccountActivationToken", LinkPurpose.Activate, row => AwaitingPasswordAsync(row.Text("accessRequestId"), ct), ct);

        var byEmail = accounts.Entries.Where(entry => entry.Email is not null).ToLookup(entry => entry.Email, accounts.AccountIdOf);
        await AddAsync(portal, "PasswordResetToken", LinkPurpose.Reset, row => OnlyOfAsync([.. byEmail[row.Lower("email")]], ct), ct);
        portal.LeaveOut("Session", "everyone signs in again");
    }

    private Task<string?> AwaitingPasswordAsync(string requestId, CancellationToken ct) => WithAccess
        .Where(account => account.Origin == AccountOrigin.Created && account.ActivatedAt == null)
        .Where(account => db.Requests.Any(request => request.Id == requestId && request.AccountId == account.Id))
        .Select(account => account.Id).FirstOrDefaultAsync(ct);

    /// <summary>The one account with access among these; null if there are several, since a reset link names only an address.</summary>
    private async Task<string?> OnlyOfAsync(List<string?> ids, CancellationToken ct) =>
        await WithAccess.Where(account => ids.Contains(account.Id)).Select(account => account.Id).ToListAsync(ct) is [var only]
            ? only
            : null;

    private async Task AddAsync(
        PortalTables portal, string table, LinkPurpose purpose, Func<PortalRow, Task<string?>> accountOf, CancellationToken ct)
    {
        await foreach (var rows in portal.NewRowsAsync(table, ct))
        {
            foreach (var row in rows)
            {
                if (row.Flag("used") || row.Number("attempts") >= MostAttempts)
                {
                    row.LeaveOut("the link is used up");
                }
                else if (row.Time("expiresAt") <= run.Now)
                {
                    row.LeaveOut("the link has expired");
                }
                else if (await accountOf(row) is not { } accountId)
                {
                    row.LeaveOut("the link leads to no open account that Uar manages");
                }
                else
                {
                    db.Links.Add(new Link
                    {
                        TokenHash = row.Text("tokenHash").ToLowerInvariant(),
                        Purpose = purpose,
                        SubjectId = accountId,
                        ExpiresAt = row.Time("expiresAt"),
                        WrongTries = row.Number("attempts"),
                    });
                }
            }
        }
    }
}
