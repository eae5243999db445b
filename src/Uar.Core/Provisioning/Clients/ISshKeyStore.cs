namespace Uar.Core.Provisioning.Clients;

/// <summary>Whose accounts get the keys from their profile.</summary>
public enum SshKeyReach
{
    Off,

    /// <summary>Accounts that Uar made, and those that are the person's directory account.</summary>
    Own,

    /// <summary>Also accounts that only have the person's username.</summary>
    All,
}

/// <summary>A client whose accounts can hold SSH keys.</summary>
public interface ISshKeyStore : ITargetClient
{
    SshKeyReach SshKeys { get; }

    /// <summary>Keys that Uar did not write stay.</summary>
    Task SetSshKeysAsync(FoundUser user, IReadOnlyList<string> keys, CancellationToken ct);
}
