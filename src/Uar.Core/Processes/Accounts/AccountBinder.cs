using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;

namespace Uar.Core.Processes.Accounts;

/// <summary>Ties a request to a directory entry, which Uar manages from then on.</summary>
[Scoped]
public sealed class AccountBinder(UarDb db, GrantLedger grants, RequestHistory history, AuditLog audit, TimeProvider clock)
{
    private static readonly CompiledQuery<string, Account> OfEntry = new((db, id) => db.Accounts.Where(known => known.DirectoryId == id));

    /// <summary>The request's account. That of a signed-in requester is known without asking the directory.</summary>
    public async Task<Account?> AccountOfAsync(Run run, CancellationToken ct) => run.Request switch
    {
        { Account: { } account } => account,
        { RequesterId: { } id } request =>
            await BindAsync(run, new DirectoryAccount(id, "", request.Username!, request.Name, request.Email), AccountOrigin.Linked, ct),
        _ => null,
    };

    /// <param name="origin">Counts only for an entry that is new to us: a created account stays one when it is used again.</param>
    public async Task<Account> BindAsync(Run run, DirectoryAccount entry, AccountOrigin origin, CancellationToken ct)
    {
        var account = db.Tracked<Account>().Find(known => known.DirectoryId == entry.Id) ?? await OfEntry.FirstOrDefaultAsync(db, entry.Id, ct);
        var verb = account is null && origin == AccountOrigin.Created ? "created" : "linked";
        account ??= db.Accounts.Add(new Account
        {
            DirectoryId = entry.Id,
            Username = entry.Username,
            Name = entry.Name,
            Email = entry.Email,
            Origin = origin,
            CreatedAt = clock.GetUtcNow(),
        }).Entity;

        (run.Request.Account, run.Request.AccountId, run.Request.Username) = (account, account.Id, entry.Username);
        audit.Record($"account.{verb}", account.Target, new { entry.Username, directoryId = entry.Id, requestId = run.Request.Id });
        history.Add(run.Request.Id, HistoryKind.Change, $"Account {verb}: {entry.Username}");

        if (run.Grant is { AccountId: null } grant)
        {
            (grant.AccountId, grant.Person) = (account.Id, entry.Username);
            await grants.FollowAsync(grant, ct);
        }

        return account;
    }
}
