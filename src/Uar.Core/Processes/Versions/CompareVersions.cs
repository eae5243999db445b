using System.Globalization;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Definitions;
using Uar.Workflows.Comparing;

namespace Uar.Core.Processes.Versions;

public sealed record Comparison(byte[] Before, byte[] After, IReadOnlyList<ElementChange> Changes);

/// <summary>Compares two versions of a workflow. Each side is a version's number, <see cref="Draft"/> or <see cref="Shipped"/>.</summary>
[Scoped]
public sealed class CompareVersions(Gate gate, ViewWorkflows workflows, Drafts drafts, ShippedFiles shipped)
{
    public const string Draft = "draft";
    public const string Shipped = "shipped";

    public async Task<Comparison> RunAsync(string key, string from, string to, CancellationToken ct)
    {
        var (before, after) = (await FileAsync(key, from, ct), await FileAsync(key, to, ct));
        return new Comparison(before, after, ProcessDiff.Between(WorkflowFiles.Read(before), WorkflowFiles.Read(after)));
    }

    internal async Task<byte[]> FileAsync(string key, string side, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Workflow, key), ct);
        return side switch
        {
            Draft => (await drafts.OpenAsync(key, ct)).File,
            Shipped => (await shipped.HeldBackAsync(ct)).GetValueOrDefault(key) ?? throw RefusalException.NotFound("shipped version"),
            _ when int.TryParse(side, CultureInfo.InvariantCulture, out var number) => await workflows.FileAsync(key, number, ct),
            _ => throw RefusalException.NotFound("version"),
        };
    }
}
