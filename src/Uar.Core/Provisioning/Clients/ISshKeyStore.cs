namespace Uar.Core.Provisioning.Clients;

/// <summary>Which accounts in a target get the SSH keys from their holder's profile.</summary>
public enum SshKeyReach
{
    Off,

    /// <summary>Accounts that Uar made, and those that are the person's directory account.</summary>
    Own,

    /// <summary>Also accounts that match the person only by username.</summary>
    All,
}

/// <summary>A client whose accounts can hold SSH keys.</summary>
public interface ISshKeyStore : ITargetClient
{
    SshKeyReach SshKeys { get; }

    /// <summary>Replaces the keys that Uar wrote to the account. Other keys stay.</summary>
    Task SetSshKeysAsync(FoundUser user, IReadOnlyList<string> keys, CancellationToken ct);
}
