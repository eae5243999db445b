using Uar.Core.Platform.Authorization;
using Uar.Workflows.Checking;
using Uar.Workflows.Reading;

namespace Uar.Core.Processes.Definitions;

/// <param name="Key">The id of the process that Uar would run.</param>
public sealed record DecodedWorkflow(string Key, string Xml);

/// <summary>Looks at a file and stores nothing. Refuses one that is unreadable.</summary>
[Scoped]
public sealed class InspectWorkflowFile(Gate gate, WorkflowProof proof)
{
    public async Task<DecodedWorkflow> ReadAsync(byte[] file, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Workflow), ct);
        return new DecodedWorkflow(WorkflowFiles.Read(file).Key, BpmnReader.TextOf(file));
    }

    public async Task<IReadOnlyList<Finding>> CheckAsync(byte[] file, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Workflow), ct);
        return await proof.CheckAsync(WorkflowFiles.Read(file), ct);
    }
}
