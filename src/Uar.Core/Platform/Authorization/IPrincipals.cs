namespace Uar.Core.Platform.Authorization;

/// <summary>Looks up a caller's current details and roles.</summary>
public interface IPrincipals
{
    /// <summary>Finds a person with a usable directory account. Null if they have left, or are known only from single sign-on.</summary>
    /// <param name="id">The person's id, or one of their identities.</param>
    Task<Principal?> FindAsync(string id, CancellationToken ct);

    /// <summary>
    /// Finds the holder of a session, who may have no directory account. Null once an account with their username appears: they must then
    /// sign in again.
    /// </summary>
    Task<Principal?> FindSignedInAsync(string id, CancellationToken ct);
}
