using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Forms;

namespace Uar.Core.People.Sessions;

/// <summary>What a validated token of the identity provider says.</summary>
/// <param name="Username">Lower case, and without the domain if that is one of the site's own.</param>
public sealed record IdentityClaims(
    string Issuer, string Subject, string Username, string? Name, string? Email, bool EmailIsVerified, IReadOnlyList<string> RoleValues);

/// <summary>Opens a session for someone whom the identity provider vouches for.</summary>
[Scoped]
public sealed partial class SignInByClaims(
    UarDb db,
    UnitOfWork work,
    IDirectory directory,
    Principals people,
    IRateLimits limits,
    Gate gate,
    Caller caller,
    AuditLog audit,
    SignInLock signInLock,
    StartSession startSession,
    RoleSettings roles,
    SiteSettings site,
    TimeProvider clock)
{
    public const string Method = "single-sign-on";

    private const int LongestName = 200;

    /// <summary>Comes first, both on the way to the provider and on the way back.</summary>
    public async Task AdmitAsync(CancellationToken ct)
    {
        await limits.CountAsync(SignIn.ByClient, caller.Address, ct);
        await gate.RequireAsStrangerAsync(Actions.SignIn, Target.All(Kinds.Session), ct);
        await signInLock.RequireOpenAsync(Method, ct);
    }

    /// <summary>Audits a sign-in that failed, and returns the refusal to be thrown.</summary>
    public async Task<RefusalException> RefuseAsync(RefusalKind kind, string reason, string? username, CancellationToken ct)
    {
        await audit.RecordAloneAsync("session.refused", Target.All(Kinds.Session), new { method = Method, username, reason }, ct);
        return new RefusalException(kind, reason);
    }

    public async Task<StartedSession> RunAsync(IdentityClaims claims, string? userAgent, CancellationToken ct)
    {
        if (!PlainName().IsMatch(claims.Username))
        {
            const string Reason = "Your username has spaces or letters that cannot be used here. Ask an administrator.";
            throw await RefuseAsync(RefusalKind.Denied, Reason, username: null, ct);
        }

        var email = EmailAddress.TryNormalize(claims.Email, out var address) ? address : null;
        var account = claims.Username.Contains('@') ? null : await directory.FindByUsernameAsync(claims.Username, ct);
        if (account is not null && await ObjectionAsync(account, email, ct) is { } objection)
        {
            throw await RefuseAsync(RefusalKind.Denied, objection, claims.Username, ct);
        }

        var name = string.Concat((claims.Name ?? "").Where(letter => !char.IsControl(letter)).Take(LongestName)).Trim();
        var told = new ClaimedPerson
        {
            Id = account?.Id ?? ClaimedPerson.IdOf(claims.Issuer, claims.Subject),
            Username = claims.Username,
            Name = name.Length > 0 ? name : claims.Username,
            Email = claims.EmailIsVerified ? email : null,
            RoleValues = [.. roles.Claims.SelectMany(values => values).Intersect(claims.RoleValues)],
            SignedInAt = clock.GetUtcNow(),
        };
        var person = account is null ? told.AsPrincipal() : await people.DescribeAsync(account, ct);
        return await work.RunAsync(
            async () =>
            {
                await RememberAsync(told, ClaimedPerson.IdOf(claims.Issuer, claims.Subject), ct);
                return await startSession.RunAsync(person, roles.RolesOf(told.RoleValues), Method, userAgent, ct);
            },
            ct);
    }

    private async Task<string?> ObjectionAsync(DirectoryAccount account, string? email, CancellationToken ct)
    {
        if (!account.IsUsableAt(clock.GetUtcNow()))
        {
            return SignIn.Explain(account.Enabled ? SignInFailure.Expired : SignInFailure.Disabled);
        }

        // Guests' accounts are named here, without asking the provider, so one can bear the name of somebody else there.
        var madeFor = await db.Accounts.Where(known => known.DirectoryId == account.Id && known.Origin == AccountOrigin.Created)
            .Select(known => known.Email).SingleOrDefaultAsync(ct);
        return madeFor is not null && !site.IsInternal(madeFor) && madeFor != email
            ? $"The account '{account.Username}' was made here for a guest with another address. Ask an administrator."
            : null;
    }

    /// <summary>Also forgets the name's earlier holder, and who this person was before they had an account.</summary>
    private async Task RememberAsync(ClaimedPerson told, string idWithoutAccount, CancellationToken ct)
    {
        var earlier = await db.ClaimedPeople
            .Where(each => each.Id == told.Id || each.Id == idWithoutAccount || each.Username == told.Username).ToListAsync(ct);
        db.ClaimedPeople.RemoveRange(earlier.Where(each => each.Id != told.Id));
        if (earlier.Find(each => each.Id == told.Id) is { } known)
        {
            db.Entry(known).CurrentValues.SetValues(told);
        }
        else
        {
            db.ClaimedPeople.Add(told);
        }
    }

    // Active Directory ignores accents when it compares names, so "ádmin" would find "admin".
    [GeneratedRegex(@"\A[a-z0-9_][a-z0-9._@+'|:-]{0,255}\z")]
    private static partial Regex PlainName();
}
