using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Tokens;

/// <summary>
/// OAuth's device flow, RFC 8628: a terminal asks, its person allows that in a browser, and the terminal collects its token.
/// </summary>
[Scoped]
public sealed class SignInDevice(
    UarDb db, UnitOfWork work, Gate gate, Caller caller, IRateLimits limits,
    OwnTokens tokens, SignInLock signInLock, AuditLog audit, TimeProvider clock)
{
    public const string Method = "terminal";

    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);
    public static readonly TimeSpan TokenLifetime = TimeSpan.FromHours(12);

    /// <summary>No vowels, so that a code spells nothing, and none that looks like a digit.</summary>
    private const string Letters = "BCDFGHJKLMNPQRSTVWXZ";

    private static readonly RateLimit GuessesByAccount = new("device-code", 60, TimeSpan.FromMinutes(15));

    public async Task<(string DeviceCode, string UserCode)> BeginAsync(CancellationToken ct)
    {
        await limits.CountAsync(SignIn.ByClient, caller.Address, ct);
        await gate.RequireAsStrangerAsync(Actions.SignIn, Target.All(Kinds.Session), ct);
        await signInLock.RequireOpenAsync(Method, ct);
        var secret = Secrets.NewToken();
        return (secret, await work.RunAsync(
            async () =>
            {
                var now = clock.GetUtcNow();
                db.DeviceSignIns.RemoveRange(await db.DeviceSignIns.Where(device => device.ExpiresAt < now).ToListAsync(ct));
                db.PersonalTokens.RemoveRange(await db.PersonalTokens.Where(token => token.ExpiresAt < now).ToListAsync(ct));
                return db.DeviceSignIns.Add(new DeviceSignIn
                {
                    CodeHash = Secrets.Hash(secret),
                    UserCode = RandomNumberGenerator.GetString(Letters, 8),
                    Address = caller.Address,
                    ExpiresAt = now + Patience,
                }).Entity.ShownCode;
            },
            ct));
    }

    /// <summary>The sign-in that waits under this code. Changes nothing.</summary>
    public async Task<DeviceSignIn> FindAsync(string? typed, CancellationToken ct)
    {
        await limits.CountAsync(GuessesByAccount, (await tokens.CallerAsync(Actions.ChangeKeys, ct)).PersonId, ct);
        var (code, now) = (string.Concat((typed ?? "").Where(char.IsAsciiLetter).Take(20)).ToUpperInvariant(), clock.GetUtcNow());
        return await db.DeviceSignIns.SingleOrDefaultAsync(
            each => each.UserCode == code && each.ExpiresAt > now && each.PersonId == null && !each.IsDenied, ct)
            ?? throw RefusalException.Invalid("code", "No terminal waits with this code. Check it, or run uar login again.");
    }

    public Task AnswerAsync(string? typed, bool allows, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (device, person) = (await FindAsync(typed, ct), await gate.RequireSignInAsync(ct));
            (device.IsDenied, device.PersonId, device.Identity) = (!allows, person.PersonId, person.DirectoryId);
            audit.Record(allows ? "token.allowed" : "token.denied", new Target(Kinds.Person, person.PersonId), new { device.Address });
        },
        ct);

    /// <returns>The token, which can be collected only once, or else the RFC 8628 error code.</returns>
    public Task<(NewToken? Token, string? Error)> CollectAsync(string? deviceCode, CancellationToken ct) => work.RunAsync<(NewToken?, string?)>(
        async () =>
        {
            var device = await db.DeviceSignIns.FindAsync([Secrets.Hash(deviceCode ?? "")], ct);
            if (device is not { Identity: { } identity, IsDenied: false } || device.ExpiresAt <= clock.GetUtcNow())
            {
                return (null, device is null || device.ExpiresAt <= clock.GetUtcNow() ? "expired_token" : device.IsDenied
                    ? "access_denied"
                    : "authorization_pending");
            }

            db.DeviceSignIns.Remove(device);
            caller.Identify(username: "", identity, claimedRoles: []);
            if (await caller.PrincipalAsync(ct) is not { IsKnown: true } person)
            {
                return (null, "access_denied");
            }

            caller.Identify(person);
            return (await tokens.IssueAsync(
                person, $"uar login from {device.Address}", clock.GetUtcNow() + TokenLifetime, mayDecide: true, ct), null);
        },
        ct);
}
