using System.Text.RegularExpressions;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;

namespace Uar.Portal.Importing.Portal.Requests;

/// <summary>
/// Finds the directory entry of a request. The portal keeps only a name, which may since have gone to someone else, so the name alone
/// is never enough. And since linking writes the same tag as creating, the tag alone does not make an account ours to disable.
/// </summary>
internal sealed partial class AccountProof(ImportedAccounts accounts)
{
    /// <summary>For the clocks of the portal and the directory.</summary>
    internal static readonly TimeSpan Slack = TimeSpan.FromHours(1);

    private readonly ILookup<string?, DirectoryAccount> _byTag = accounts.Entries.ToLookup(TagOf);
    private readonly ILookup<string?, DirectoryAccount> _byEmail = accounts.Entries.ToLookup(entry => entry.Email);

    public (DirectoryAccount Entry, AccountOrigin Origin)? Of(OldRequest old)
    {
        if (old.Username is null || (old.AccountAt is null && !old.IsApproved))
        {
            return null;
        }

        // Rejecting frees the name, and a waiting request has no claim to an account that carries another's tag.
        var entry = Tagged(old)
            ?? ((ByAddress(old) ?? ByAge(old)) is { } found && (old.IsApproved || (old.IsWaiting && TagOf(found) is null)) ? found : null);
        var isNoOlder = !(entry?.CreatedAt < old.Row.CreatedAt - Slack);
        return entry is null ? null
            : !old.Links && !entry.IsProtected && isNoOlder && (TagOf(entry) == old.Id || ExistedFor(old, entry))
                ? (entry, AccountOrigin.Created)
            : (entry, AccountOrigin.Linked);
    }

    /// <summary>A guest whose VPN name differs got a second entry, with the same tag.</summary>
    public DirectoryAccount? SecondOf(OldRequest old) =>
        _byTag[old.Id].FirstOrDefault(entry => entry.Username != old.Username && entry.Username == old.Row.Lower("vpnUsername"));

    private static string? TagOf(DirectoryAccount entry) =>
        Tag().Match(entry.Description ?? "") is { Success: true } tag ? tag.Groups[1].Value : null;

    private static bool ExistedFor(OldRequest old, DirectoryAccount entry) => entry.CreatedAt <= (old.AccountAt ?? old.Approval.At) + Slack;

    [GeneratedRegex(@"\AUAR \| Request ID: (\S+)")]
    private static partial Regex Tag();

    /// <summary>Also finds an account that was renamed.</summary>
    private DirectoryAccount? Tagged(OldRequest old) => _byTag[old.Id].FirstOrDefault(entry => entry.Username == old.Username)
        ?? (_byTag[old.Id].Where(entry => entry != SecondOf(old)).ToList() is [var only] ? only : null);

    /// <summary>
    /// The portal ignores a tag that fails, and later overwrites tags. Its sync takes the address's first part for the name.
    /// </summary>
    private DirectoryAccount? ByAddress(OldRequest old) => old.Email is null ? null
        : accounts.Find(old.Username) is { } named && named.Email == old.Email ? named
        : old.Links && _byEmail[old.Email].ToList() is [var only] && ExistedFor(old, only) ? only
        : null;

    /// <summary>
    /// Linking a guest or a profile writes nothing at first. An entry that had the name by then is the one that was meant.
    /// </summary>
    private DirectoryAccount? ByAge(OldRequest old) =>
        old.Links && accounts.Find(old.Username) is { } named && (!old.IsInternal || named.Email is null) && ExistedFor(old, named)
            ? named
            : null;
}
