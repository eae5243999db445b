namespace Uar.Core.Platform.Authorization;

/// <summary>Says who a caller is at this moment, with their roles.</summary>
public interface IPrincipals
{
    /// <summary>Null when the account is gone, disabled or expired, and for someone known only from single sign-on.</summary>
    Task<Principal?> FindAsync(string directoryId, CancellationToken ct);

    /// <summary>For the holder of a session, who may have no account. Once the directory has their name, they must sign in anew.</summary>
    Task<Principal?> FindSignedInAsync(string id, CancellationToken ct);
}
