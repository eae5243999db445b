namespace Uar.Core.Platform.Authorization;

/// <summary>Says who a caller is at this moment, with their roles.</summary>
public interface IPrincipals
{
    /// <summary>Null when they have left or their account cannot be used, and for someone known only from single sign-on.</summary>
    /// <param name="id">The person's, or one of their identities.</param>
    Task<Principal?> FindAsync(string id, CancellationToken ct);

    /// <summary>For the holder of a session, who may have no account. Once the directory has their name, they must sign in anew.</summary>
    Task<Principal?> FindSignedInAsync(string id, CancellationToken ct);
}
