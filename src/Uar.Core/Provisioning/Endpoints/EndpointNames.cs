namespace Uar.Core.Provisioning.Endpoints;

/// <summary>The endpoints in the settings, as diagrams name them.</summary>
public sealed record EndpointNames(IReadOnlySet<string> Granting, IReadOnlySet<string> Notices);
