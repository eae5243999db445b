using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Sessions;

/// <param name="Token">For the cookie. Only its hash is stored.</param>
public sealed record StartedSession(Session Session, string Token, Principal Person);

/// <summary>Opens a session for someone who has proved who they are, and ends their account's other sessions.</summary>
[Scoped]
public sealed class StartSession(
    UarDb db,
    UnitOfWork work,
    Principals people,
    PersonStore persons,
    Departures departures,
    Caller caller,
    AuditLog audit,
    SignInLock signInLock,
    SessionSettings settings,
    TimeProvider clock)
{
    private const int LongestUserAgent = 300;

    public Task<StartedSession> RunAsync(DirectoryAccount account, string? userAgent, CancellationToken ct) =>
        work.RunAsync(() => OpenAsync(account, SignIn.Method, userAgent, ct), ct);

    /// <summary>Opens a session for a directory account, inside the caller's unit of work.</summary>
    internal async Task<StartedSession> OpenAsync(DirectoryAccount account, string method, string? userAgent, CancellationToken ct)
    {
        var person = await FindOrAddAsync(account, ct);
        return await OpenAsync(person, await people.DescribeAsync(account, person, ct), claimedRoles: [], method, userAgent, ct);
    }

    /// <summary>Finds or adds the holder of a usable account that was just read, and updates their names from it.</summary>
    internal async Task<Person> FindOrAddAsync(DirectoryAccount account, CancellationToken ct)
    {
        var person = await persons.FindOrAddAsync(account, ct);
        if (person.DirectoryId == account.Id)
        {
            await persons.RenameAsync(person, account.Username, account.Name, account.Email, ct);

            // Undo a departure that only the directory reported, or a site's only admin, disabled for an hour, would be locked out for
            // good. Their grants stay ended.
            if (person is { HasLeft: true, LeftBy: null })
            {
                departures.Return(person, "their account is enabled again, and they have signed in");
            }
        }

        return person;
    }

    /// <summary>Opens a session with the given principal and claimed roles, inside the caller's unit of work.</summary>
    internal async Task<StartedSession> OpenAsync(
        Person stored, Principal known, IReadOnlyList<string> claimedRoles, string method, string? userAgent, CancellationToken ct)
    {
        await signInLock.RequireOpenAsync(method, ct);
        if (stored.HasLeft)
        {
            await audit.RecordAloneAsync("session.refused", Target.All(Kinds.Session), new { method, known.Username, reason = "left" }, ct);
            throw new RefusalException(
                RefusalKind.SignInNeeded, "You are recorded as having left, and cannot sign in. Ask an administrator.");
        }

        var (person, token, now) = (known.WithRoles(claimedRoles), Secrets.NewToken(), clock.GetUtcNow());
        caller.Identify(person);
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
    }
}
