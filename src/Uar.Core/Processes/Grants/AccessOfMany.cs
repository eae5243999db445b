using Uar.Core.Access.Grants;
using Uar.Core.People.Persons;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Processes.Grants;

/// <summary>Reads, with one query for each table, what giving or ending access would otherwise read for each person.</summary>
[Scoped]
public sealed class AccessOfMany(
    PersonStore persons, GrantLedger ledger, Intents intents, AccountIntents accounts, VpnRecords vpn, Adoptions adoptions)
{
    /// <param name="ids">Of people, or of their accounts. Some may be new to Uar.</param>
    public async Task PreloadAsync(IEnumerable<string?> ids, CancellationToken ct)
    {
        if (ids.OfType<string>().Distinct().ToList() is not { Count: > 1 } many)
        {
            return;
        }

        // The people come first, as their revisions guard all the rest.
        var personIds = await persons.PreloadAsync(many, ct);
        await ledger.PreloadAsync(personIds, ct);
        await intents.PreloadAsync(personIds, ct);
        await vpn.PreloadAsync(personIds, ct);
        await accounts.PreloadAsync(many, ct);
        await adoptions.PreloadAsync(many, ct);
    }
}
