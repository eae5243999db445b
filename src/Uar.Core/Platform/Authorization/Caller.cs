namespace Uar.Core.Platform.Authorization;

public static class Channels
{
    public const string Web = "web";
    public const string Studio = "studio";
    public const string Api = "api";
    public const string Link = "link";
    public const string Slack = "slack";
    public const string Command = "command";
    public const string System = "system";

    /// <summary>It happened in another system, whose records were moved in.</summary>
    public const string Imported = "imported";
}

/// <summary>Who is asking, and by which way. The host fills it in; operations only read it.</summary>
[Scoped]
public sealed class Caller(IPrincipals people)
{
    private string? _directoryId;
    private IReadOnlyList<string>? _claimedRoles;
    private Principal? _principal;

    /// <summary>Null for a stranger and for the system itself.</summary>
    public string? Username { get; private set; }

    /// <summary>By which they were identified. Unlike their principal, it is known without asking the directory.</summary>
    public string? Identity => _directoryId;

    public bool IsClient => _principal is { IsClient: true };

    public string Channel { get; set; } = Channels.System;

    /// <summary>The passkey that their session has shown in the last minutes.</summary>
    public string? PasskeyId { get; private set; }

    /// <summary>The personal token by which they call.</summary>
    public string? TokenId { get; set; }

    /// <summary>True for a token that is only for its person's own requests and access, whatever their roles.</summary>
    public bool ActsOnlyForSelf { get; set; }

    /// <summary>The client's IP address.</summary>
    public string? Address { get; set; }

    /// <param name="claimedRoles">
    /// Those that single sign-on gave the session. Null without a session: only the directory counts then.
    /// </param>
    public void Identify(string username, string directoryId, IReadOnlyList<string>? claimedRoles = null, string? passkeyId = null) =>
        (Username, _directoryId, _claimedRoles, _principal, PasskeyId) = (username, directoryId, claimedRoles, null, passkeyId);

    public void Identify(Principal principal) =>
        (Username, _directoryId, _principal, PasskeyId) = (principal.Username, principal.DirectoryId, principal, null);

    /// <summary>Asks the directory once a call, so a lost role or a disabled account counts at once.</summary>
    public async Task<Principal> PrincipalAsync(CancellationToken ct) => _principal ??= (_directoryId, _claimedRoles) switch
    {
        ({ } id, { } claimed) => (await people.FindSignedInAsync(id, ct))?.WithRoles(claimed),
        ({ } id, null) => await people.FindAsync(id, ct),
        _ => null,
    } ?? Principal.Stranger;
}
