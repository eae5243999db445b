namespace Uar.Core.Provisioning.Targets;

/// <summary>The names by which diagrams refer to the HTTP endpoints in the settings.</summary>
public sealed record EndpointNames(IReadOnlySet<string> Granting, IReadOnlySet<string> Notices);
