using System.CommandLine;

namespace Uar.Server.Commands;

internal static class WorkflowCommand
{
    public static Command Create() => new("workflow", "Keep workflows as code.")
    {
        WorkflowCheckCommand.Create(),
        WorkflowSimulateCommand.Create(),
        WorkflowStoreCommands.Publish(),
        WorkflowStoreCommands.Export(),
        WorkflowActivitiesCommand.Create(),
    };
}
