using System.Text.RegularExpressions;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;

namespace Uar.Portal.Importing.Portal.Requests;

/// <summary>
/// Finds the directory entry of a request, and whether the portal created or only linked it. The username alone is not enough, since it may
/// have passed to someone else. Nor does the tag prove creation, since linking writes the same tag.
/// </summary>
internal sealed partial class RequestAccountMatcher(ImportedAccounts accounts)
{
    /// <summary>Allows for a difference between the portal's and the directory's clocks.</summary>
    internal static readonly TimeSpan Slack = TimeSpan.FromHours(1);

    private readonly ILookup<string?, DirectoryAccount> _byTag = accounts.Entries.ToLookup(TagOf);
    private readonly ILookup<string?, DirectoryAccount> _byEmail = accounts.Entries.ToLookup(entry => entry.Email);

    public (DirectoryAccount Entry, AccountOrigin Origin)? Of(OldRequest old)
    {
        if (old.Username is null || (old.AccountAt is null && !old.IsApproved))
        {
            return null;
        }

        // Without its tag, only an approved request gets the entry, or a waiting one if the entry has no other request's tag. A rejected
        // request has given up its username.
        var entry = Tagged(old)
            ?? ((ByAddress(old) ?? ByAge(old)) is { } found && (old.IsApproved || (old.IsWaiting && TagOf(found) is null)) ? found : null);
        var isNoOlder = !(entry?.CreatedAt < old.Row.CreatedAt - Slack);
        return entry is null ? null
            : !old.Links && !entry.IsProtected && isNoOlder && (TagOf(entry) == old.Id || ExistedFor(old, entry))
                ? (entry, AccountOrigin.Created)
            : (entry, AccountOrigin.Linked);
    }

    /// <summary>The second entry, with the same tag, that the portal made for a guest whose VPN name differs from their username.</summary>
    public DirectoryAccount? SecondOf(OldRequest old) =>
        _byTag[old.Id].FirstOrDefault(entry => entry.Username != old.Username && entry.Username == old.Row.Lower("vpnUsername"));

    private static string? TagOf(DirectoryAccount entry) =>
        Tag().Match(entry.Description ?? "") is { Success: true } tag ? tag.Groups[1].Value : null;

    private static bool ExistedFor(OldRequest old, DirectoryAccount entry) => entry.CreatedAt <= (old.AccountAt ?? old.Approval.At) + Slack;

    [GeneratedRegex(@"\AUAR \| Request ID: (\S+)")]
    private static partial Regex Tag();

    /// <summary>The entry that carries the request's tag, even if it was renamed.</summary>
    private DirectoryAccount? Tagged(OldRequest old) => _byTag[old.Id].FirstOrDefault(entry => entry.Username == old.Username)
        ?? (_byTag[old.Id].Where(entry => entry != SecondOf(old)).ToList() is [var only] ? only : null);

    /// <summary>
    /// Matches by address, because the portal can fail to write a tag or overwrite it, and its sync guesses usernames from addresses.
    /// </summary>
    private DirectoryAccount? ByAddress(OldRequest old) => old.Email is null ? null
        : accounts.Find(old.Username) is { } named && named.Email == old.Email ? named
        : old.Links && _byEmail[old.Email].ToList() is [var only] && ExistedFor(old, only) ? only
        : null;

    /// <summary>
    /// Matches a linked account by username if it existed at the time, because linking a guest or a profile writes no tag at first.
    /// </summary>
    private DirectoryAccount? ByAge(OldRequest old) =>
        old.Links && accounts.Find(old.Username) is { } named && (!old.IsInternal || named.Email is null) && ExistedFor(old, named)
            ? named
            : null;
}
