using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Accounts;

/// <summary>
/// The cells that say what a row gives, as they were typed. A row that could not be read holds defaults in their place, and results
/// with those would come back as a valid row that gives something else.
/// </summary>
internal sealed record TypedAccess(string? Kind, string? Internal, string? Portal, string? Until)
{
    /// <summary>The cells that, sent again, ask for the same.</summary>
    public static TypedAccess? Of(BatchRow row) => row switch
    {
        AccountRow { TypedJson: { } typed } => StoredJson.Read<TypedAccess>(typed),
        AccountRow read =>
            new(read.Kind == AccountRowKind.Vpn ? "vpn" : "account", read.IsInternal ? "yes" : "no", read.Portal, Until: null),
        _ => null,
    };
}
