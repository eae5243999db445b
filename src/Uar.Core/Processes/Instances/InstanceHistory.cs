using Uar.Core.Platform.Audit;

namespace Uar.Core.Processes.Instances;

public static class InstanceHistory
{
    /// <summary>Adds a line that also says where in its workflow the run was.</summary>
    public static void AddAt(
        this RequestHistory history, Instance instance, string? elementId, HistoryKind kind, string text, string? actor = null) =>
        history.Add(new HistoryEntry
        {
            RequestId = instance.RequestId,
            InstanceId = instance.Id,
            VersionId = instance.VersionId,
            ElementId = elementId,
            At = history.Now,
            Kind = kind,
            Text = text,
            Actor = actor,
        });
}
