using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.VpnImports;

public enum MatchState
{
    Unmatched,

    /// <summary>The directory has an account that fits, and no admin has accepted it yet.</summary>
    Proposed,

    /// <summary>Ready to become a record.</summary>
    Matched,

    /// <summary>An admin left it out.</summary>
    NoMatch,

    /// <summary>Its name is taken, or more than one account fits.</summary>
    Conflict,
}

public sealed class VpnImportRow : BatchRow
{
    [Column(nameof(Notes))]
    public string? Notes { get; init; }

    /// <summary>Its cells by heading, as JSON.</summary>
    public string? RawJson { get; init; }

    public MatchState Match { get; set; }

    /// <summary>True once the directory was searched for it.</summary>
    public bool IsLookedUp { get; set; }

    public string? DirectoryUsername { get; set; }

    public string? DirectoryName { get; set; }

    public string? DirectoryEmail { get; set; }

    public string? Department { get; init; }

    public string? MatchedBy { get; set; }

    public DateTimeOffset? MatchedAt { get; set; }

    public string? MatchNotes { get; set; }

    public override string Change => "Pending VPN record";

    internal void PointAt(DirectoryAccount? account) =>
        (DirectoryId, DirectoryUsername, DirectoryName, DirectoryEmail) = (account?.Id, account?.Username, account?.Name, account?.Email);

    /// <summary>The VPN record that the row asks for. A missing name or address comes from its directory account.</summary>
    internal NewVpnRecord AsRecord(VpnImport import)
    {
        var username = VpnFields.Username(Username);
        var (name, email) = (VpnFields.Name(Name is [_, ..] ? Name : DirectoryName ?? username), VpnFields.Email(Email ?? DirectoryEmail));
        if (email is null && !import.IsInternal)
        {
            throw RefusalException.Invalid("email", "An external user needs an e-mail address.");
        }

        return new NewVpnRecord(username, name, email, import.Portal, Until: null)
        {
            // The record takes the row's name, while its holder keeps the name from the directory.
            Holder = DirectoryId is null
                ? null
                : new DirectoryAccount(DirectoryId, "", DirectoryUsername!, DirectoryName ?? name, DirectoryEmail),
            ImportId = import.Id,
            Notes = Notes,
        };
    }
}
