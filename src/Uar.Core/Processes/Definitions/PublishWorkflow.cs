using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Processes.Definitions;

[Scoped]
public sealed class PublishWorkflow(Gate gate, Publisher publisher)
{
    /// <summary>New requests start on the new version; those that are waiting stay on theirs.</summary>
    public async Task<WorkflowVersion> RunAsync(byte[] file, string? note, CancellationToken ct)
    {
        var owner = await gate.RequireAsync(Actions.Publish, Target.All(Kinds.Workflow), ct);
        return await publisher.PublishAsync(file, owner.Username, UserText.Optional(note, "note", 500), ct);
    }
}
