namespace Uar.Portal.Importing.Portal;

/// <summary>Imports one feature's tables. Classes that implement it are found at start-up.</summary>
public interface IPortalPart
{
    /// <summary>
    /// Lower runs first. Events, requests, comments and links take those below 100. After them a request has its old id, its
    /// <c>AccountId</c> if its account was found, and, if it was approved, the grant whose <c>RequestId</c> is that id. Add further
    /// grants through <see cref="ImportedGrants"/>; one with <c>OverdueSince</c> is past its end, and must stay as it is.
    /// </summary>
    int Order { get; }

    Task RunAsync(PortalTables portal, CancellationToken ct);
}
