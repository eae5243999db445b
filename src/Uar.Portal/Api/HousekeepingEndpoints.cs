using Uar.Core.People.Passwords;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Authorization;

namespace Uar.Portal.Api;

public sealed class HousekeepingEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin").WithTags("Portal: sessions and housekeeping");
        routes.MapGet("/sessions", ListSessionsAsync).WithSummary("List the live sessions, newest first");
        routes.MapDelete("/sessions", EndSessionAsync).WithSummary("End somebody else's session");
        routes.MapPost("/cleanup-passwords", CleanUpAsync).WithSummary("Delete ended sessions and dead reset links; no password is kept");
        routes.MapGet("/generate-password", GenerateAsync).WithSummary("Make a random password, which is stored nowhere");
    }

    private static async Task<SessionList> ListSessionsAsync(ListSessions list, CancellationToken ct) =>
        new([.. (await list.AllAsync(ct)).Select(RowOf)]);

    private static async Task<Done> EndSessionAsync(string? id, EndSession end, CancellationToken ct) =>
        new($"{(await end.RunAsync(id, ct)).Username} is signed out.");

    private static async Task<CleanupAnswer> CleanUpAsync(ClearDeadSecrets clear, CancellationToken ct)
    {
        // The counts of passwords and revoked sessions are always 0: Uar stores no passwords, and deletes a revoked session at once.
        var (sessions, links) = await clear.RunAsync(ct);
        return new CleanupAnswer(
            "Ended sessions and dead reset links are deleted. No passwords are stored.",
            new ClearedPasswords(AccessRequestsCleared: 0, BatchAccountsCleared: 0, TotalCleared: 0),
            new ClearedSessions(sessions, RevokedCount: 0, sessions),
            links,
            new CleanupSummary(TotalPasswordsCleared: 0, sessions, links));
    }

    private static async Task<GeneratedPassword> GenerateAsync(GeneratePassword generate, CancellationToken ct) =>
        new(await generate.RunAsync(ct));

    private static PortalSession RowOf(Session session) => new(
        session.Id, session.Username, session.Roles.Contains(Roles.Admin), session.CreatedAt, session.LastSeenAt, session.ExpiresAt,
        session.Address, session.UserAgent);

    private sealed record PortalSession(
        string Id,
        string Username,
        bool IsAdmin,
        DateTimeOffset CreatedAt,
        DateTimeOffset LastActivity,
        DateTimeOffset ExpiresAt,
        string? IpAddress,
        string? UserAgent);

    private sealed record SessionList(IReadOnlyList<PortalSession> Sessions);

    private sealed record ClearedPasswords(int AccessRequestsCleared, int BatchAccountsCleared, int TotalCleared);

    private sealed record ClearedSessions(int ExpiredCount, int RevokedCount, int TotalCleaned);

    private sealed record CleanupSummary(int TotalPasswordsCleared, int TotalSessionsCleared, int TotalResetTokensCleared);

    private sealed record CleanupAnswer(
        string Message, ClearedPasswords Passwords, ClearedSessions Sessions, int ResetTokens, CleanupSummary Summary);

    private sealed record GeneratedPassword(string Password);
}
