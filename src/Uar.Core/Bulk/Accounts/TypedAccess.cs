using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Accounts;

/// <summary>
/// The cells that say what access a row gives, as typed. An unreadable row holds default values instead, and exporting those would turn it
/// into a valid row that gives something else.
/// </summary>
internal sealed record TypedAccess(string? Kind, string? Internal, string? Portal, string? Until)
{
    /// <summary>The cells to export for a row, so that uploading them again asks for the same access.</summary>
    public static TypedAccess? Of(BatchRow row) => row switch
    {
        AccountRow { TypedJson: { } typed } => StoredJson.Read<TypedAccess>(typed),
        AccountRow read =>
            new(read.Kind == AccountRowKind.Vpn ? "vpn" : "account", read.IsInternal ? "yes" : "no", read.Portal, Until: null),
        _ => null,
    };
}
