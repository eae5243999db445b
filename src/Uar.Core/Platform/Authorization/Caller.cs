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

/// <summary>Who is calling, and through which channel. The host fills it in; operations only read it.</summary>
[Scoped]
public sealed class Caller(IPrincipals people)
{
    private string? _directoryId;
    private IReadOnlyList<string>? _claimedRoles;
    private Principal? _principal;

    /// <summary>Null for an anonymous visitor and for the system itself.</summary>
    public string? Username { get; private set; }

    /// <summary>The identity with which the caller signed in. Unlike the principal, it needs no directory look-up.</summary>
    public string? Identity => _directoryId;

    public bool IsClient => _principal is { IsClient: true };

    public string Channel { get; set; } = Channels.System;

    /// <summary>The id of the passkey that was used in the caller's session within the last few minutes, if any.</summary>
    public string? PasskeyId { get; private set; }

    /// <summary>The id of the personal token that authenticated this call, if any.</summary>
    public string? TokenId { get; set; }

    /// <summary>True when the caller's token is limited to their own requests and access, whatever their roles.</summary>
    public bool ActsOnlyForSelf { get; set; }

    /// <summary>The client's IP address.</summary>
    public string? Address { get; set; }

    /// <param name="claimedRoles">
    /// The roles that single sign-on gave the session. Null without a session: only the directory counts then.
    /// </param>
    public void Identify(string username, string directoryId, IReadOnlyList<string>? claimedRoles = null, string? passkeyId = null) =>
        (Username, _directoryId, _claimedRoles, _principal, PasskeyId) = (username, directoryId, claimedRoles, null, passkeyId);

    public void Identify(Principal principal) =>
        (Username, _directoryId, _principal, PasskeyId) = (principal.Username, principal.DirectoryId, principal, null);

    /// <summary>Looks the caller up in the directory, once per request, so a lost role or a disabled account counts at once.</summary>
    public async Task<Principal> PrincipalAsync(CancellationToken ct) => _principal ??= (_directoryId, _claimedRoles) switch
    {
        ({ } id, { } claimed) => (await people.FindSignedInAsync(id, ct))?.WithRoles(claimed),
        ({ } id, null) => await people.FindAsync(id, ct),
        _ => null,
    } ?? Principal.Stranger;
}
