using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Passkeys;

/// <summary>Signs in with a passkey. If its holder is already signed in, it marks their session as verified by the passkey.</summary>
[Scoped]
public sealed class UsePasskey(
    UarDb db,
    UnitOfWork work,
    IDirectory directory,
    IRateLimits limits,
    Gate gate,
    Caller caller,
    PersonStore persons,
    LinkStore links,
    StartSession startSession,
    AuditLog audit,
    TimeProvider clock)
{
    public const string Method = "passkey";

    public async Task AdmitAsync(CancellationToken ct)
    {
        await limits.CountAsync(SignIn.ByClient, caller.Address, ct);
        await gate.RequireAsStrangerAsync(Actions.SignIn, Target.All(Kinds.Session), ct);
    }

    /// <param name="verify">Checks the browser's answer against the passkey, and gives its new count.</param>
    /// <returns>The new session, or null when the caller was already signed in.</returns>
    public async Task<StartedSession?> RunAsync(
        string id, string challenge, Func<Passkey, Task<long>> verify, string? userAgent, CancellationToken ct)
    {
        var visitor = await caller.PrincipalAsync(ct);
        return await work.RunAsync(
            async () =>
            {
                var key = await db.Passkeys.FindAsync([id], ct)
                    ?? throw await RefuseAsync("This passkey is not known here. It may have been removed.", ct);
                (key.SignCount, key.LastUsedAt) = (await verify(key), clock.GetUtcNow());
                await links.SpendChallengeAsync(challenge, ct);
                var started = visitor.IsKnown ? null : await SignInAsync(key, userAgent, ct);
                var session = started?.Session ?? (visitor.Is(key.PersonId)
                    ? await db.Sessions.SingleOrDefaultAsync(each => each.DirectoryId == visitor.DirectoryId, ct)
                    : null) ?? throw await RefuseAsync($"This is not a passkey of {visitor.Username}, as whom you are signed in.", ct);
                (session.PasskeyId, session.PasskeyAt) = (key.Id, key.LastUsedAt);
                audit.Record("passkey.used", new Target(Kinds.Session, session.Id), new { session.Username, passkey = key.Id });
                return started;
            },
            ct);
    }

    /// <summary>Audits an answer that failed, and returns the refusal to be thrown.</summary>
    public async Task<RefusalException> RefuseAsync(string reason, CancellationToken ct)
    {
        await audit.RecordAloneAsync("session.refused", Target.All(Kinds.Session), new { method = Method, reason }, ct);
        return new RefusalException(RefusalKind.Invalid, reason);
    }

    private async Task<StartedSession> SignInAsync(Passkey key, string? userAgent, CancellationToken ct)
    {
        // A passkey needs a directory account: without one, only the identity provider knows whether the person is still a member.
        var account = (await persons.GetAsync(key.PersonId, ct)).DirectoryId is { } id ? await directory.FindByIdAsync(id, ct) : null;
        return account is null ? throw await RefuseAsync("A passkey signs in only to a directory account. Sign in another way.", ct)
            : account.IsUsableAt(clock.GetUtcNow()) ? await startSession.OpenAsync(account, Method, userAgent, ct)
            : throw await RefuseAsync(SignIn.Explain(account.Enabled ? SignInFailure.Expired : SignInFailure.Disabled), ct);
    }
}
