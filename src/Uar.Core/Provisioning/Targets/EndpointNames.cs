namespace Uar.Core.Provisioning.Targets;

/// <summary>The endpoints in the settings, as diagrams name them.</summary>
public sealed record EndpointNames(IReadOnlySet<string> Granting, IReadOnlySet<string> Notices);
