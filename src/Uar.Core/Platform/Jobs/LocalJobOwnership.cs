using Wolverine;

namespace Uar.Core.Platform.Jobs;

/// <summary>
/// Wolverine stores a message that is sent to a named local queue as outgoing and without an owner, and so would never recover it
/// after a crash. This stores it as routed messages are stored: incoming, and owned by this node.
/// </summary>
internal sealed class LocalJobOwnership(DurabilitySettings durability) : IEnvelopeRule
{
    public void ApplyCorrelation(IMessageContext originator, Envelope outgoing) => Modify(outgoing);

    public void Modify(Envelope envelope)
    {
        if (envelope is { Message: QueuedJob, Status: EnvelopeStatus.Outgoing })
        {
            (envelope.Status, envelope.OwnerId) = (EnvelopeStatus.Incoming, durability.AssignedNodeNumber);
        }
    }
}
