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

/// <summary>Opens a session for someone whom the identity provider vouches for.</summary>
[Scoped]
public sealed partial class SignInByClaims(
    UarDb db,
    UnitOfWork work,
    IDirectory directory,
    Principals people,
    PersonStore persons,
    ClaimedAccounts accounts,
    IRateLimits limits,
    Gate gate,
    Caller caller,
    AuditLog audit,
    SignInLock signInLock,
    StartSession startSession,
    RoleSettings roles,
    TimeProvider clock)
{
    public const string Method = "single-sign-on";

    private const int LongestName = 200;

    /// <summary>
    /// Checks the rate limit, the permission and the sign-in lock. Call it both before and after the redirect to the provider.
    /// </summary>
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

    /// <returns>Null when they must first show which account is theirs, with <see cref="ProveAccount"/>.</returns>
    public async Task<StartedSession?> RunAsync(IdentityClaims claims, string? userAgent, CancellationToken ct)
    {
        // Once an identity is linked, follow the link and ignore names: they may belong to someone else by now.
        var known = await LinkedAsync(claims, ct);
        if (known?.DirectoryId is { } accountId)
        {
            return await OpenAsync(claims, await directory.FindByIdAsync(accountId, ct), Proof.Claims, userAgent, ct);
        }

        // Someone who chose to continue without an account is asked again only once an account with their username exists.
        var (account, isInDoubt) = PlainName().IsMatch(claims.Username) ? await accounts.FindAsync(claims, ct) : (null, true);
        var mustProve = account is null && (known is null
            ? isInDoubt || await db.People.AnyAsync(person => person.Id == claims.Identity, ct)
            : isInDoubt && await directory.FindByUsernameAsync(known.Username, ct) is not null);
        return mustProve ? null : await OpenAsync(claims, account, Proof.Claims, userAgent, ct);
    }

    internal async Task<StartedSession> OpenAsync(
        IdentityClaims claims, DirectoryAccount? account, Proof proof, string? userAgent, CancellationToken ct)
    {
        if (account?.IsUsableAt(clock.GetUtcNow()) == false)
        {
            var reason = SignIn.Explain(account.Enabled ? SignInFailure.Expired : SignInFailure.Disabled);
            throw await RefuseAsync(RefusalKind.Denied, reason, account.Username, ct);
        }

        var username = account?.Username ?? await UsernameWithoutAccountAsync(claims, ct);
        var name = string.Concat((claims.Name ?? "").Where(letter => !char.IsControl(letter)).Take(LongestName)).Trim();
        var told = new KnownPerson(username, claims.Identity, name.Length > 0 ? name : username, claims.VerifiedEmail);
        return await work.RunAsync(
            async () =>
            {
                var person = account is null ? await WithoutAccountAsync(told, ct) : await WithAccountAsync(account, claims, proof, ct);
                await ForgetOthersAsync(person, ct);
                (person.SignedOnAt, person.ClaimedRoleValues, person.ClaimedEmail) =
                    (clock.GetUtcNow(), [.. claims.RoleValues], told.Email);
                (await db.Identities.FindAsync([claims.Identity], ct))!.Issuer = claims.Issuer;
                var principal = account is null
                    ? Principals.WithoutAccount(claims.Identity, person)
                    : await people.DescribeAsync(account, person, ct);
                return await startSession.OpenAsync(person, principal, roles.RolesOf(claims.RoleValues), Method, userAgent, ct);
            },
            ct);
    }

    /// <summary>
    /// Finds the person by the identity's link only. A person's id may equal this identity even after a merge removed the link.
    /// </summary>
    private Task<Person?> LinkedAsync(IdentityClaims claims, CancellationToken ct) =>
        db.Identities.Where(each => each.Value == claims.Identity).Select(each => each.Person).SingleOrDefaultAsync(ct);

    private async Task<string> UsernameWithoutAccountAsync(IdentityClaims claims, CancellationToken ct)
    {
        var known = await LinkedAsync(claims, ct);
        if (known is null && await db.People.AnyAsync(person => person.Id == claims.Identity, ct))
        {
            const string Merged = "Your record was merged into another. Show that its account is yours, or ask an administrator.";
            throw await RefuseAsync(RefusalKind.Denied, Merged, username: null, ct);
        }

        const string Reason = "Your username has spaces or letters that cannot be used here. Ask an administrator.";
        return PlainName().IsMatch(claims.Username)
            ? await accounts.UsernameWithoutAccountAsync(claims, ct)
            : known?.Username ?? throw await RefuseAsync(RefusalKind.Denied, Reason, username: null, ct);
    }

    private async Task<Person> WithoutAccountAsync(KnownPerson told, CancellationToken ct)
    {
        var person = await persons.FindOrAddAsync(told, ct);
        if (person.DirectoryId is not null)
        {
            const string Reason = "The account that you signed in with before is no longer in the directory. Ask an administrator.";
            throw await RefuseAsync(RefusalKind.Denied, Reason, told.Username, ct);
        }

        await persons.RenameAsync(person, told.Username, told.Name, told.Email, ct);
        return person;
    }

    /// <summary>
    /// Links the sign-on to the account's holder. A record from an earlier sign-on without an account is merged into theirs.
    /// </summary>
    private async Task<Person> WithAccountAsync(DirectoryAccount account, IdentityClaims claims, Proof proof, CancellationToken ct)
    {
        var (earlier, person) = (await LinkedAsync(claims, ct), await startSession.FindOrAddAsync(account, ct));
        if (earlier is { HasLeft: true } || earlier?.Id == person.Id)
        {
            return earlier;
        }

        if (earlier is { DirectoryId: not null })
        {
            throw await RefuseAsync(RefusalKind.Denied, "This sign-in is linked to another account already.", account.Username, ct);
        }

        if (earlier is null)
        {
            db.Identities.Add(new Identity { Value = claims.Identity, PersonId = person.Id });
        }
        else
        {
            await persons.MergeAsync(earlier, person, "they have signed on with an account", ct);
        }
        person.LetInByMailAt = proof == Proof.MailedLink ? clock.GetUtcNow() : person.LetInByMailAt;
        audit.Record("person.linked", person.Target, new { person.Username, claims.Issuer, claims.Subject, proof = $"{proof}" });
        return person;
    }

    /// <summary>Clears the role claims of earlier holders of this username, so that they are no longer asked to approve.</summary>
    private async Task ForgetOthersAsync(Person person, CancellationToken ct) =>
        (await db.People.Where(other => other.Username == person.Username && other.Id != person.Id && other.SignedOnAt != null)
            .ToListAsync(ct))
            .ForEach(other => other.ClaimedRoleValues = []);

    // Active Directory ignores accents when it compares names, so "ádmin" would find "admin".
    [GeneratedRegex(@"\A[a-z0-9_][a-z0-9._@+'|:-]{0,255}\z")]
    private static partial Regex PlainName();
}
