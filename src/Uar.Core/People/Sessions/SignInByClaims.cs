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

    /// <returns>Null when they must first show which account is theirs, with <see cref="ProveAccount"/>.</returns>
    public async Task<StartedSession?> RunAsync(IdentityClaims claims, string? userAgent, CancellationToken ct)
    {
        if (!PlainName().IsMatch(claims.Username))
        {
            const string Reason = "Your username has spaces or letters that cannot be used here. Ask an administrator.";
            throw await RefuseAsync(RefusalKind.Denied, Reason, username: null, ct);
        }

        // Names count only the first time. By the next they may be someone else's.
        var known = await people.StoredAsync(claims.Identity, ct);
        if (known?.DirectoryId is { } accountId)
        {
            return await OpenAsync(claims, await directory.FindByIdAsync(accountId, ct), Proof.Claims, userAgent, ct);
        }

        // Whoever has gone on without an account is asked again only once an account has their username.
        var (account, isInDoubt) = await accounts.FindAsync(claims, ct);
        return isInDoubt && (known is null || await directory.FindByUsernameAsync(known.Username, ct) is not null)
            ? null
            : await OpenAsync(claims, account, Proof.Claims, userAgent, ct);
    }

    internal async Task<StartedSession> OpenAsync(
        IdentityClaims claims, DirectoryAccount? account, Proof proof, string? userAgent, CancellationToken ct)
    {
        if (account?.IsUsableAt(clock.GetUtcNow()) == false)
        {
            var reason = SignIn.Explain(account.Enabled ? SignInFailure.Expired : SignInFailure.Disabled);
            throw await RefuseAsync(RefusalKind.Denied, reason, account.Username, ct);
        }

        var username = account?.Username ?? await accounts.UsernameWithoutAccountAsync(claims, ct);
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
    private async Task<Person> WithAccountAsync(DirectoryAccount account, IdentityClaims claims, Proof proof, CancellationToken ct)
    {
        var (earlier, person) = (await persons.FindAsync(claims.Identity, ct), await startSession.MeetAsync(account, ct));
        if (earlier is { HasLeft: true } || earlier?.Id == person.Id)
        {
            return earlier;
        }

        if (earlier is { DirectoryId: not null })
        {
            throw await RefuseAsync(RefusalKind.Denied, "This sign-in is linked to another account already.", account.Username, ct);
        }

        await (earlier is null
            ? persons.ClaimAsync(claims.Identity, claims.Issuer, person, ct)
            : persons.MergeAsync(earlier, person, "they have signed on with an account", ct));
        person.LetInByMailAt = proof == Proof.MailedLink ? clock.GetUtcNow() : person.LetInByMailAt;
        audit.Record("person.linked", person.Target, new { person.Username, claims.Issuer, claims.Subject, proof = $"{proof}" });
        return person;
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
