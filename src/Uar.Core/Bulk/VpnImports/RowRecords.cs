using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.VpnImports;

internal static class RowRecords
{
    /// <summary>The record that a row asks for. What the row lacks comes from its directory account.</summary>
    public static NewVpnRecord AsRecord(this VpnImportRow row, VpnImport import)
    {
        var username = VpnFields.Username(row.Username);
        var (name, email) = (VpnFields.Name(row.Name ?? row.DirectoryName ?? username), VpnFields.Email(row.Email ?? row.DirectoryEmail));
        if (email is null && !import.IsInternal)
        {
            throw RefusalException.Invalid("email", "An external user needs an e-mail address.");
        }

        return new NewVpnRecord(username, name, email, import.Portal, Until: null)
        {
            // The row names the record. The person goes by the name that the directory has for them.
            Holder = row.DirectoryId is null
                ? null
                : new DirectoryAccount(row.DirectoryId, "", row.DirectoryUsername!, row.DirectoryName ?? name, row.DirectoryEmail),
            ImportId = import.Id,
            Notes = row.Notes,
        };
    }
}
