using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Sessions;

/// <param name="Token">For the cookie. Only its hash is stored.</param>
public sealed record StartedSession(Session Session, string Token, Principal Person);

/// <summary>Opens a session for an account whose holder has proved who they are, and ends the account's other sessions.</summary>
[Scoped]
public sealed class StartSession(
    UarDb db, UnitOfWork work, Principals people, Caller caller, AuditLog audit, SignInLock signInLock, SessionSettings settings, TimeProvider clock)
{
    private const int LongestUserAgent = 300;

    public async Task<StartedSession> RunAsync(DirectoryAccount account, string? userAgent, CancellationToken ct) =>
        await RunAsync(await people.DescribeAsync(account, ct), claimedRoles: [], SignIn.Method, userAgent, ct);

    internal async Task<StartedSession> RunAsync(
        Principal known, IReadOnlyList<string> claimedRoles, string method, string? userAgent, CancellationToken ct)
    {
        await signInLock.RequireOpenAsync(method, ct);
        var person = known.WithRoles(claimedRoles);
        var token = Secrets.NewToken();
        var now = clock.GetUtcNow();
        caller.Identify(person);

        return await work.RunAsync(
            async () =>
            {
                db.Sessions.RemoveRange(await db.Sessions.Where(other => other.DirectoryId == person.DirectoryId).ToListAsync(ct));
                var session = new Session
                {
                    TokenHash = Secrets.Hash(token),
                    DirectoryId = person.DirectoryId,
                    Username = person.Username,
                    Name = person.Name,
                    Roles = [.. Roles.All.Where(person.Roles.Contains)],
                    ClaimedRoles = [.. claimedRoles],
                    CreatedAt = now,
                    LastSeenAt = now,
                    ExpiresAt = now + (person.IsAdmin ? settings.AdminLifetime : settings.Lifetime),
                    Address = caller.Address,
                    UserAgent = userAgent is { Length: > LongestUserAgent } ? userAgent[..LongestUserAgent] : userAgent,
                };
                db.Sessions.Add(session);
                var details = new { method, session.DirectoryId, session.Roles, session.ClaimedRoles, session.ExpiresAt };
                audit.Record("session.started", new Target(Kinds.Session, session.Id), details);
                return new StartedSession(session, token, person);
            },
            ct);
    }
}
