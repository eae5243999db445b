using Uar.Core.Access.Grants;
using Uar.Core.People.Persons;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Processes.Grants;

/// <summary>
/// Preloads what giving or ending access needs for many people, with one query for each table instead of for each person.
/// </summary>
[Scoped]
public sealed class AccessPreloader(
    PersonStore persons, GrantLedger ledger, Intents intents, AccountIntents accounts, VpnRecords vpn, Adoptions adoptions)
{
    /// <param name="ids">The ids of people or of their accounts. Some may be new to Uar.</param>
    public async Task PreloadAsync(IEnumerable<string?> ids, CancellationToken ct)
    {
        if (ids.OfType<string>().Distinct().ToList() is not { Count: > 1 } many)
        {
            return;
        }

        // People are read first: a later change to any of their other rows also changes their revision, and so fails our commit.
        var personIds = await persons.PreloadAsync(many, ct);
        await ledger.PreloadAsync(personIds, ct);
        await intents.PreloadAsync(personIds, ct);
        await vpn.PreloadAsync(personIds, ct);
        await accounts.PreloadAsync(many, ct);
        await adoptions.PreloadAsync(many, ct);
    }
}
