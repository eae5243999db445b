namespace Uar.Portal.Importing.Portal;

/// <summary>Imports one feature's tables. Classes that implement it are found at start-up.</summary>
public interface IPortalPart
{
    /// <summary>
    /// Lower runs first. Events, requests, comments and links use values below 100. After them, each request has its old id, its
    /// <c>AccountId</c> if its account was found and, if it was approved, a grant whose <c>RequestId</c> is that id. Add further grants
    /// through <see cref="ImportedGrants"/>. A grant with <c>OverdueSince</c> is past its end, and must stay as it is.
    /// </summary>
    int Order { get; }

    Task RunAsync(PortalTables portal, CancellationToken ct);
}
