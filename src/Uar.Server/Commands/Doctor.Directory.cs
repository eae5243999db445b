using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Uar.Connectors.ActiveDirectory;
using Uar.Core.Access.Resources;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Server.Commands;

// Tries the service account's rights over accounts.
internal sealed partial class Doctor
{
    private async IAsyncEnumerable<Diagnosis> ExamineFoldersAsync([EnumeratorCancellation] CancellationToken ct)
    {
        if (services.GetRequiredService<IDirectory>() is not LdapDirectory directory)
        {
            yield break;
        }

        foreach (var folder in await AccountFoldersAsync(ct))
        {
            var remedy = $"Delegate that to LDAP_BIND_DN on {folder}, as docs/active-directory.md shows.";
            yield return await TryAsync("Accounts", "LDAP_", remedy, async () => await directory.MissingRightsAsync(folder, ct) switch
            {
                [] => $"Uar may make and change accounts in {folder}. Only setting a password tries the right Reset password.",
                var missing => throw new StepFailedException($"In {folder}, the service account lacks: {string.Join(", ", missing)}."),
            });
        }
    }

    /// <summary>The folders in which accounts are made. The default folder is included while a shipped resource uses it.</summary>
    private async Task<IEnumerable<string>> AccountFoldersAsync(CancellationToken ct)
    {
        var usual = settings.Ldap!.AccountFolder;
        if (!_hasTables)
        {
            return [usual];
        }

        await using var db = Migrators.For(settings.Core.Database);
        var folders = await db.Resources.Where(resource => resource.RetiredAt == null)
            .Where(resource => resource.AccountFolder != null
                || resource.Key == ShippedResources.Campus || resource.Key == ShippedResources.Guest)
            .Select(resource => resource.AccountFolder).ToListAsync(ct);
        return folders.Select(folder => folder ?? usual).DistinctBy(DistinguishedName.Normalize);
    }
}
