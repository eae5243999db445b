using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.People.Persons;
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
    PersonStore persons,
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

        // The username counts only the first time. By the next it may be someone else's.
        var identity = Identity.OfSubject(claims.Issuer, claims.Subject);
        var accountId = await db.Identities.Where(each => each.Value == identity)
            .Select(each => each.Person!.DirectoryId).SingleOrDefaultAsync(ct);
        var account = accountId is not null ? await directory.FindByIdAsync(accountId, ct)
            : claims.Username.Contains('@') ? null
            : await directory.FindByUsernameAsync(claims.Username, ct);
        if (account is not null && await ObjectionAsync(account, email, ct) is { } objection)
        {
            throw await RefuseAsync(RefusalKind.Denied, objection, claims.Username, ct);
        }

        var name = string.Concat((claims.Name ?? "").Where(letter => !char.IsControl(letter)).Take(LongestName)).Trim();
        var told = new KnownPerson(
            claims.Username, identity, name.Length > 0 ? name : claims.Username, claims.EmailIsVerified ? email : null);
        List<string> roleValues = [.. roles.Claims.SelectMany(values => values).Intersect(claims.RoleValues)];
        return await work.RunAsync(
            async () =>
            {
                var person = account is null ? await WithoutAccountAsync(told, ct) : await WithAccountAsync(account, identity, ct);
                await ForgetOthersAsync(person, ct);
                (person.SignedOnAt, person.ClaimedRoleValues, person.ClaimedEmail) = (clock.GetUtcNow(), roleValues, told.Email);
                var principal = account is null
                    ? Principals.WithoutAccount(identity, person)
                    : await people.DescribeAsync(account, person, ct);
                return await startSession.OpenAsync(person, principal, roles.RolesOf(roleValues), Method, userAgent, ct);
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

    private async Task<Person> WithoutAccountAsync(KnownPerson told, CancellationToken ct)
    {
        var person = await persons.MeetAsync(told, ct);
        if (person.DirectoryId is not null)
        {
            const string Reason = "The account that you signed in with before is no longer in the directory. Ask an administrator.";
            throw await RefuseAsync(RefusalKind.Denied, Reason, told.Username, ct);
        }

        await persons.RenameAsync(person, told.Username, told.Name, told.Email, ct);
        return person;
    }

    /// <summary>Someone who signed on before they had an account stays the same person.</summary>
    private async Task<Person> WithAccountAsync(DirectoryAccount account, string identity, CancellationToken ct)
    {
        var person = await startSession.MeetAsync(account, ct);
        if (await persons.ClaimAsync(identity, person, ct) || await persons.FindAsync(identity, ct) is not { DirectoryId: null } earlier)
        {
            return person;
        }

        if (!earlier.HasLeft)
        {
            await persons.MergeAsync(earlier, person, "they have signed on with an account", ct);
        }

        return earlier.HasLeft ? earlier : person;
    }

    /// <summary>The provider has given the username to this person, so its earlier holder is no longer asked under it.</summary>
    private async Task ForgetOthersAsync(Person person, CancellationToken ct) =>
        (await db.People.Where(other => other.Username == person.Username && other.Id != person.Id && other.SignedOnAt != null)
            .ToListAsync(ct))
            .ForEach(other => other.ClaimedRoleValues = []);

    // Active Directory ignores accents when it compares names, so "ádmin" would find "admin".
    [GeneratedRegex(@"\A[a-z0-9_][a-z0-9._@+'|:-]{0,255}\z")]
    private static partial Regex PlainName();
}
