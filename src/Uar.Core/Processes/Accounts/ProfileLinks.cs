using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;

namespace Uar.Core.Processes.Accounts;

/// <summary>
/// Ties an address to an account that has none, at its holder's wish. The address can then reset the password, so the rules are
/// checked when the holder asks, and again before the directory is written.
/// </summary>
[Scoped]
public sealed class ProfileLinks(
    UarDb db,
    IDirectory directory,
    IDirectoryChanges changes,
    Privileges privileges,
    PersonStore persons,
    AccountBinder binder,
    RequestHistory history,
    AuditLog audit)
{
    /// <summary>The workflow that the profile page and the portal's route start.</summary>
    public const string Workflow = "profile-link";

    /// <summary>Why this person cannot ask; null when they can.</summary>
    public async Task<string?> ObjectionToHolderAsync(Principal holder, CancellationToken ct) =>
        (holder.HasAccount ? await directory.FindByIdAsync(holder.DirectoryId, ct) : null) switch
        {
            null => "You have no directory account to add an address to.",
            { Email: not null } => "Your account has an e-mail address already.",
            var entry => await ObjectionToAccountAsync(entry, ct),
        };

    /// <summary>Null when the address is free for this account.</summary>
    public async Task<string?> ObjectionToAddressAsync(string email, string directoryId, CancellationToken ct)
    {
        // Only confirmed requests reserve an address, as anyone can type any address.
        var held = await db.Requests.AnyAsync(
            request => request.Email == email && request.VerifiedAt != null
                && request.ClosedAt == null && request.RequesterId != directoryId, ct);
        return held || (await directory.FindByEmailAsync(email, ct)).Any(entry => entry.Id != directoryId)
            ? $"The address {email} belongs to another account or request."
            : null;
    }

    /// <summary>Fills the address in where there still is none, and binds the account. Safe to repeat.</summary>
    public async Task CompleteAsync(Run run, CancellationToken ct)
    {
        var (request, email) = (run.Request, run.Request.Email!);
        var entry = await directory.FindByIdAsync(request.RequesterId!, ct)
            ?? throw new StepFailedException($"The account '{request.Username}' is no longer in the directory.");
        if (entry.Email is null)
        {
            if ((await ObjectionToAccountAsync(entry, ct) ?? await ObjectionToAddressAsync(email, entry.Id, ct)) is { } objection)
            {
                throw new StepFailedException(objection);
            }

            await changes.FillEmailAsync(entry.Id, email, ct);
            entry = entry with { Email = email };
        }

        await persons.RenameAsync(await persons.FindOrAddAsync(entry, ct), entry.Username, entry.Name, entry.Email, ct);
        var account = request.Account ?? await binder.BindAsync(request, entry, AccountOrigin.Linked, ct);
        if (entry.Email != email)
        {
            history.Add(request.Id, HistoryKind.Change, "The account got another address meanwhile, and keeps it");
            return;
        }

        account.Email = email;
        audit.Record("account.address_linked", account.Target, new { entry.Username, email, requestId = request.Id });
        history.Add(request.Id, HistoryKind.Change, $"The account {entry.Username} has the address {email}");
    }

    private async Task<string?> ObjectionToAccountAsync(DirectoryAccount entry, CancellationToken ct) => await privileges.HeldByAsync(entry, ct)
        ? $"The account '{entry.Username}' has staff or admin rights, so only a directory administrator can give it an address."
        : null;
}
