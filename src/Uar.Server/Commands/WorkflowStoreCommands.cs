using System.CommandLine;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Definitions;
using Uar.Workflows.Checking;
using Uar.Workflows.Reading;

namespace Uar.Server.Commands;

/// <summary>Publishes to and exports from a site's database, also while its server runs.</summary>
internal static class WorkflowStoreCommands
{
    public static Command Publish()
    {
        var files = new Argument<string[]>("FILE") { Description = "BPMN files", Arity = ArgumentArity.OneOrMore };
        var note = new Option<string>("--note") { Description = "Why, for the list of versions" };
        var data = CommandLine.DataOption(".uar/data");
        var command =
            new Command("publish", "Check workflows, and publish those that have changed and have no finding.") { files, note, data };
        command.SetAction((call, ct) => StoredSite.UseAsync(call.GetValue(data), mayCreate: true, async services =>
        {
            await services.GetRequiredService<AuditSeals>().RequireKeyAsync(ct);
            var worst = ExitCodes.Done;
            foreach (var file in call.GetRequiredValue(files))
            {
                worst = Math.Max(worst, await PublishAsync(services.GetRequiredService<PublishWorkflow>(), file, call.GetValue(note), ct));
            }

            return worst;
        }, ct));
        return command;
    }

    public static Command Export()
    {
        var key = new Argument<string>("KEY") { Description = "The workflow's key" };
        var number = new Option<int?>("--number") { Description = "Which version [default: the latest]" };
        var data = CommandLine.DataOption(".uar/data");
        var command = new Command("export", "Write a published workflow to standard output, byte for byte.") { key, number, data };
        command.SetAction((call, ct) => StoredSite.UseAsync(call.GetValue(data), mayCreate: false, async services =>
        {
            var (workflows, name) = (services.GetRequiredService<ViewWorkflows>(), call.GetRequiredValue(key));
            var file = await workflows.FileAsync(name, call.GetValue(number) ?? (await workflows.ShowAsync(name, ct)).Version, ct);
            await using var output = Console.OpenStandardOutput();
            await output.WriteAsync(file, ct);
            return ExitCodes.Done;
        }, ct));
        return command;
    }

    private static async Task<int> PublishAsync(PublishWorkflow publish, string file, string? note, CancellationToken ct)
    {
        try
        {
            var version = await publish.RunAsync(WorkflowFiles.ReadBytes(file), note, ct);
            Console.WriteLine($"{file}: {version.Key} is at version {version.Number}");
            return ExitCodes.Done;
        }
        catch (Exception error)
            when ((error as UnreadableWorkflowException ?? error.InnerException as UnreadableWorkflowException) is { } unreadable)
        {
            await Console.Error.WriteLineAsync(WorkflowCheckCommand.Format(file, unreadable));
            return ExitCodes.BadCall;
        }
        catch (RefusalException refusal) when (refusal.Details.GetValueOrDefault("findings") is IReadOnlyList<Finding> findings)
        {
            Console.WriteLine(string.Join('\n', findings.Select(finding => WorkflowCheckCommand.Format(file, finding))));
            return ExitCodes.Failed;
        }
    }
}
