using System.CommandLine;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Audit;
using Uar.Core.Authorization;
using Uar.Core.Definitions;
using Uar.Core.Errors;
using Uar.Core.Settings;
using Uar.Core.Storage;
using Uar.Server.Hosting;
using Uar.Server.Settings;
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
        var command = new Command("publish", "Check workflows, and publish those that have changed and have no finding.") { files, note, data };
        command.SetAction((call, ct) => WithSiteAsync(call.GetValue(data), mayCreate: true, async services =>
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
        command.SetAction((call, ct) => WithSiteAsync(call.GetValue(data), mayCreate: false, async services =>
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
        catch (Exception error) when ((error as UnreadableWorkflowException ?? error.InnerException as UnreadableWorkflowException) is { } unreadable)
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

    private static async Task<int> WithSiteAsync(string? data, bool mayCreate, Func<IServiceProvider, Task<int>> use, CancellationToken ct)
    {
        var settings = ReadSettings.From(SettingSources.Load(), HostMode.Serve, data);
        if (!CommandLine.ReportProblems([.. settings.Problems.Where(problem => problem.Name is "DATABASE_URL" or "SECRETS_DIR" or "WORKFLOWS_DIR")]))
        {
            return ExitCodes.BadCall;
        }

        // Unlike a start, this leaves resources alone: the shell may lack the server's directory settings.
        await using (var migrator = Migrators.For(settings.Core.Database))
        {
            if (settings.Core.Database.Kind == DatabaseKind.Sqlite && !await migrator.Database.CanConnectAsync(ct))
            {
                var missing = $"There is no database at {migrator.Database.GetDbConnection().DataSource}";
                await Console.Error.WriteLineAsync(
                    mayCreate ? $"warning: {missing}, so a new one is made." : $"{missing}. Name the site's with --data or DATABASE_URL.");
                if (!mayCreate)
                {
                    return ExitCodes.BadCall;
                }

                settings.Data.Create();
            }

            await migrator.Database.MigrateAsync(ct);
        }

        await using var app = UarHost.Build(settings with { Logs = settings.Logs with { ToConsole = false }, RateLimitsOff = true, Ldap = null });
        await using var scope = app.Services.CreateAsyncScope();
        var caller = scope.ServiceProvider.GetRequiredService<Caller>();
        caller.Channel = Channels.Command;
        if (!await scope.ServiceProvider.GetRequiredService<UarDb>().WorkflowVersions.AnyAsync(ct))
        {
            await scope.ServiceProvider.GetRequiredService<PublishFolder>().RunAsync(ct);
        }

        caller.Identify(Principal.Operator);
        return await use(scope.ServiceProvider);
    }
}
