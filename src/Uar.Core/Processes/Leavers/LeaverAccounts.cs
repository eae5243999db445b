using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Provisioning.DirectoryAccess;

namespace Uar.Core.Processes.Leavers;

/// <summary>Finds and disables the directory account of someone whom an admin marks as left, inside the caller's unit of work.</summary>
[Scoped]
public sealed class LeaverAccounts(IDirectory directory, AccountIntents accounts, AccountGuard guard)
{
    /// <summary>Null for someone who has no account, or whose account was deleted.</summary>
    public async Task<DirectoryAccount?> EntryOfAsync(Person person, CancellationToken ct) =>
        person.DirectoryId is { } id ? await directory.FindByIdAsync(id, ct) : null;

    /// <summary>Why Uar may not disable or enable the account, or null if it may.</summary>
    public async Task<string?> ObjectionAsync(DirectoryAccount entry, CancellationToken ct) =>
        await guard.ObjectionAsync(entry.Username, entry, await accounts.FindAsync(entry.Id, ct), ct);

    public async Task DisableAsync(Person person, CancellationToken ct)
    {
        if (await EntryOfAsync(person, ct) is { } entry && await ObjectionAsync(entry, ct) is null)
        {
            await accounts.SwitchAsync(person, enabled: false, ct);
        }
    }
}
