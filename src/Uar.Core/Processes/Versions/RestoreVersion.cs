using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Definitions;

namespace Uar.Core.Processes.Versions;

/// <summary>Publishes an earlier version, or the shipped one, as the next version. It is checked again.</summary>
[Scoped]
public sealed class RestoreVersion(Gate gate, CompareVersions versions, DefinitionStore definitions, PublishWorkflow publish)
{
    public const int LongestReason = 400;

    /// <param name="version">A number, or <see cref="CompareVersions.Shipped"/>.</param>
    public async Task<WorkflowVersion> RunAsync(string key, string version, string? reason, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Publish, new Target(Kinds.Workflow, key), ct);
        var file = version == CompareVersions.Draft
            ? throw RefusalException.NotFound("version") : await versions.FileAsync(key, version, ct);
        var what = version == CompareVersions.Shipped ? "Took the shipped version" : $"Back to version {version}";
        var note = UserText.Optional(reason, "reason", LongestReason) is { } why ? $"{what}: {why}" : what;
        var latest = await definitions.FindLatestAsync(key, ct);
        var published = await publish.RunAsync(file, note, ct);
        return published.Number == latest?.Number
            ? throw RefusalException.Conflict($"Version {latest.Number}, which is in use, is the same file already.")
            : published;
    }
}
