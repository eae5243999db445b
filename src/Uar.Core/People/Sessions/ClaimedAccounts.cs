using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Forms;

namespace Uar.Core.People.Sessions;

/// <summary>Finds the directory account of someone who signs on for the first time.</summary>
[Scoped]
public sealed class ClaimedAccounts(UarDb db, IDirectory directory, SiteSettings site)
{
    /// <returns>The account, if it is certainly theirs; and whether any account looks like theirs.</returns>
    public async Task<(DirectoryAccount? Certain, bool IsInDoubt)> FindAsync(IdentityClaims claims, CancellationToken ct)
    {
        var (name, email) = (claims.Username, EmailAddress.TryNormalize(claims.Email, out var address) ? address : null);
        var alike = await directory.FindByNamesAsync([.. new[] { name, email, name.Split('@')[0] }.OfType<string>().Distinct()], ct);

        // The part before the @ in one person's name can be another person's username, so only whole names count.
        var matches = alike.Where(account => (claims.VerifiedEmail is { } verified && account.Email == verified)
            || (claims.UsernameIsVerified && (name.Contains('@') ? account.PrincipalName : account.Username) == name)).ToList();
        return matches is [var only] && !await MayBeAnothersAsync(only, claims, ct) ? (only, false) : (null, alike.Count > 0);
    }

    /// <summary>
    /// Picks the username of someone without an account. Approvers are named by username, so a name that the person could choose freely
    /// gets the issuer's host appended.
    /// </summary>
    public async Task<string> UsernameWithoutAccountAsync(IdentityClaims claims, CancellationToken ct)
    {
        var whole = claims.UsernameIsVerified ? claims.Username : claims.VerifiedEmail;
        var brief = whole is not null && whole.Contains('@') && site.IsInternal(whole) ? whole.Split('@')[0] : whole;
        return brief is not null && await directory.FindByUsernameAsync(brief, ct) is null ? brief
            : whole?.Contains('@') == true ? whole
            : $"{claims.Username}@{(Uri.TryCreate(claims.Issuer, UriKind.Absolute, out var issuer) ? issuer.Host : "")}";
    }

    private async Task<bool> MayBeAnothersAsync(DirectoryAccount account, IdentityClaims claims, CancellationToken ct)
    {
        // The account is already linked to a sign-on from this provider, which may have given a leaver's name to a newcomer.
        var linked = db.Identities.Where(each => each.Person!.DirectoryId == account.Id && each.Value.StartsWith(Principal.WithoutAccount));
        if (await linked.AnyAsync(each => each.Issuer == null || each.Issuer == claims.Issuer, ct))
        {
            return true;
        }

        // Uar names guests' accounts without asking the provider, so the same name there may belong to someone else.
        var madeFor = await db.Accounts.Where(known => known.DirectoryId == account.Id && known.Origin == AccountOrigin.Created)
            .Select(known => known.Email).SingleOrDefaultAsync(ct);
        return madeFor is not null && !site.IsInternal(madeFor) && madeFor != claims.VerifiedEmail;
    }
}
