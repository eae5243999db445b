using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Forms;

namespace Uar.Core.People.Tokens;

public sealed record TokenView(
    string Id, string Name, bool MayDecide, DateTimeOffset CreatedAt, DateTimeOffset ExpiresAt, DateTimeOffset? LastUsedAt);

/// <param name="Token">Shown only now.</param>
public sealed record NewToken(string Id, string Token, DateTimeOffset ExpiresAt);

/// <summary>The caller's personal tokens.</summary>
[Scoped]
public sealed class OwnTokens(UarDb db, UnitOfWork work, Gate gate, Caller caller, AuditLog audit, TimeProvider clock)
{
    public const int Most = 20;

    private const int MostDays = 90;

    private static readonly TimeSpan BetweenWrites = TimeSpan.FromMinutes(1);

    public async Task<Paged<TokenView>> ListAsync(CancellationToken ct)
    {
        var tokens = await LiveOf(await CallerAsync(Actions.View, ct)).OrderBy(token => token.CreatedAt)
            .Select(token => new TokenView(token.Id, token.Name, token.MayDecide, token.CreatedAt, token.ExpiresAt, token.LastUsedAt))
            .ToListAsync(ct);
        return new(tokens, tokens.Count);
    }

    public Task<NewToken> AddAsync(string? name, string? duration, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (person, now) = (await CallerAsync(Actions.ChangeKeys, ct), clock.GetUtcNow());
            var label = UserText.Required(name, "name", 60, "Say what the token is for, such as Deploy script.").ReplaceLineEndings(" ");
            var end = TypedDuration.TryParse(duration?.Trim() ?? "", out var length)
                && !length.IsZero && length.AddTo(now) <= now.AddDays(MostDays)
                ? length.AddTo(now)
                : throw RefusalException.Invalid("duration", $"Give a duration such as 8 hours or 30 days, of at most {MostDays} days.");
            if (await LiveOf(person).CountAsync(token => !token.MayDecide, ct) >= Most)
            {
                throw RefusalException.Conflict($"You can have {Most} tokens. Revoke one first.");
            }

            return await IssueAsync(person, label, end, mayDecide: false, ct);
        },
        ct);

    /// <param name="id">Null for the one that the caller is using.</param>
    public Task RevokeAsync(string? id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var person = await CallerAsync(Actions.ChangeKeys, ct);
            var wanted = id ?? caller.TokenId;
            var token = await LiveOf(person).SingleOrDefaultAsync(each => each.Id == wanted, ct)
                ?? throw RefusalException.NotFound("token");
            db.PersonalTokens.Remove(token);
            audit.Record("token.revoked", new Target(Kinds.Person, person.PersonId), new { token.Id, token.Name });
        },
        ct);

    /// <summary>Makes the token's person the caller, with the roles that they have now.</summary>
    /// <returns>False for a token that is wrong, expired or revoked, or whose person cannot sign in.</returns>
    public async Task<bool> AdmitAsync(string secret, CancellationToken ct)
    {
        var (hash, now) = (Secrets.Hash(secret), clock.GetUtcNow());
        var stored = db.PersonalTokens.Where(token => token.TokenHash == hash && token.ExpiresAt > now);
        if (await stored.Join(db.People, token => token.PersonId, person => person.Id, (token, person) => new { token, person.Username })
            .AsNoTracking().SingleOrDefaultAsync(ct) is not { token: var found } holder)
        {
            return false;
        }

        if (!(found.LastUsedAt > now - BetweenWrites))
        {
            await stored.ExecuteUpdateAsync(set => set.SetProperty(token => token.LastUsedAt, now), ct);
        }

        // Roles from single sign-on count only while the token's owner also has a live session.
        var session = await db.Sessions.AsNoTracking()
            .FirstOrDefaultAsync(each => each.DirectoryId == found.Identity && each.ExpiresAt > now, ct);
        caller.Identify(holder.Username, found.Identity, session?.ClaimedRoles ?? []);
        (caller.TokenId, caller.ActsOnlyForSelf) = (found.Id, !found.MayDecide);
        return (await caller.PrincipalAsync(ct)).IsKnown;
    }

    internal async Task<NewToken> IssueAsync(
        Principal person, string name, DateTimeOffset end, bool mayDecide, CancellationToken ct)
    {
        // Conflict with a simultaneous departure, which would otherwise miss this token and leave it working.
        (await db.People.FindAsync([person.PersonId], ct))!.Touch();
        var secret = PersonalToken.Prefix + Secrets.NewToken();
        var token = db.PersonalTokens.Add(new PersonalToken
        {
            TokenHash = Secrets.Hash(secret),
            PersonId = person.PersonId,
            Identity = person.DirectoryId,
            Name = name,
            MayDecide = mayDecide,
            CreatedAt = clock.GetUtcNow(),
            ExpiresAt = end,
        }).Entity;
        audit.Record("token.created", new Target(Kinds.Person, person.PersonId), new { token.Id, name, token.MayDecide, token.ExpiresAt });
        return new NewToken(token.Id, secret, end);
    }

    internal async Task<Principal> CallerAsync(string action, CancellationToken ct) =>
        await gate.RequireAsync(action, new Target(Kinds.Account, (await gate.RequireSignInAsync(ct)).Username, Facts.Own), ct);

    private IQueryable<PersonalToken> LiveOf(Principal person)
    {
        var now = clock.GetUtcNow();
        return db.PersonalTokens.Where(token => token.PersonId == person.PersonId && token.ExpiresAt > now);
    }
}
