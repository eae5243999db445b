namespace Uar.Tests.Platform.Telemetry;

/// <summary>A site that traces hears every span of its process, so these tests run alone.</summary>
[CollectionDefinition(nameof(TracedSites), DisableParallelization = true)]
public sealed class TracedSites;
