using System.CommandLine;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Server.Commands;

internal static class WorkflowActivitiesCommand
{
    public static Command Create()
    {
        var command = new Command("activities", "List the activities that a workflow can use, as Markdown.");
        command.SetAction(async (_, _) =>
        {
            await using var parts = new WorkflowFiles();
            Console.Write(ActivityReference.Of(parts.Services.GetRequiredService<ActivityCatalog>().Declarations.Values));
        });
        return command;
    }
}
