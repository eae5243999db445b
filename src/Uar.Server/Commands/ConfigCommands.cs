using System.CommandLine;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Configuration;
using Uar.Core.Processes.Mail.Editing;
using Uar.Server.Terminal;
using Uar.Workflows.Reading;

namespace Uar.Server.Commands;

/// <summary><c>uar export</c> and <c>uar apply</c>.</summary>
internal static class ConfigCommands
{
    public static Command Export()
    {
        var folder = new Argument<string>("DIR") { Description = "A new folder, or that of an earlier export" };
        var data = CommandLine.DataOption(".uar/data");
        var command = new Command("export", "Write resources, terms, review schedules, workflows and mails as files.") { folder, data };
        command.SetAction((call, ct) => StoredSite.UseAsync(call.GetValue(data), mayCreate: false, async services =>
        {
            var (root, items) = (call.GetRequiredValue(folder), await services.GetRequiredService<ExportConfig>().RunAsync(ct));
            var changed = File.Exists(root) ? throw RefusalException.Invalid("DIR", $"{root} is a file.") : ConfigFolder.Write(root, items);
            Console.WriteLine($"{root} has the site's {items.Count} files. {changed} of them changed.");
            return ExitCodes.Done;
        }, ct));
        return command;
    }

    public static Command Apply()
    {
        var (folder, data) = (new Argument<string>("DIR") { Description = "As uar export writes it" }, CommandLine.DataOption(".uar/data"));
        var check = new Option<bool>("--check") { Description = "Only check the files and prove the policies. Needs no site" };
        var dryRun = new Option<bool>("--dry-run") { Description = "Show the plan, and change nothing" };
        var confirm = new Option<bool>("--confirm") { Description = "Go on although access would end" };
        var prune = new Option<bool>("--prune") { Description = "Remove the resources and review schedules that the files leave out" };
        var overwrite = new Option<bool>("--overwrite") { Description = "Replace what was changed in the studio since the export" };
        var command = new Command("apply", "Make the site match a folder of files, all or nothing.")
        {
            folder, check, dryRun, confirm, prune, overwrite, data,
        };
        command.SetAction(async (call, ct) =>
        {
            var root = call.GetRequiredValue(folder);
            var files = ConfigFolder.Read(root);
            if (files is not { Faults: [], Items: [_, ..] })
            {
                files.Faults.DefaultIfEmpty($"{root} is no folder with files in resources, terms, reviews or workflows.")
                    .ToList().ForEach(Complain);
                return ExitCodes.BadCall;
            }

            var options = new ApplyOptions(call.GetValue(dryRun), call.GetValue(confirm), call.GetValue(prune), call.GetValue(overwrite));
            return call.GetValue(check) ? await CheckAsync(root, files) : await StoredSite.UseAsync(
                call.GetValue(data), mayCreate: false, withDirectory: true, services => ApplyAsync(services, files, options, ct), ct);
        });
        return command;
    }

    private static async Task<int> CheckAsync(string root, ConfigFolder files)
    {
        await using var parts = new WorkflowFiles();
        await using var scope = parts.Services.CreateAsyncScope();
        var installed = Directory.GetFiles(parts.Services.GetRequiredService<SiteSettings>().WorkflowsFolder, "*.bpmn")
            .Select(file => BpmnReader.Read(WorkflowFiles.ReadBytes(file)));
        var faults = CheckConfig.Run(
            files, installed, parts.VocabularyFor(Path.Combine(root, ConfigItem.Workflows, "any.bpmn")),
            scope.ServiceProvider.GetRequiredService<PreviewTemplate>());
        faults.ForEach(Complain);
        Console.WriteLine(faults is []
            ? $"{files.Items.Count} files are sound. Only a site can say whether their groups and people exist."
            : $"{faults.Count} to mend.");
        return faults is [] ? ExitCodes.Done : ExitCodes.Failed;
    }

    private static async Task<int> ApplyAsync(IServiceProvider services, ConfigFolder files, ApplyOptions options, CancellationToken ct)
    {
        await services.GetRequiredService<AuditSeals>().RequireKeyAsync(ct);
        var plan = await services.GetRequiredService<ApplyConfig>().RunAsync(files, options, ct);
        if (plan is not { Faults: [], Conflicts: [] })
        {
            plan.Faults.ForEach(Complain);
            plan.Conflicts.ForEach(
                change => Show(change with { What = "conflict: the site (-) has changed since these files (+) were exported or applied" }));
            Complain(plan.Conflicts is [] ? "Nothing was changed." : "Nothing was changed. Export again and merge, or use --overwrite.");
            return ExitCodes.Failed;
        }

        plan.Changes.ForEach(Show);
        ShowList("Groups to make:", plan.GroupsToMake.Distinct().ToList());
        ShowList("Access that ends:", plan.Ends);
        ShowList("Not in the files, and kept unless you give --prune:", plan.Kept);
        var count = plan.Changes.Count == 1 ? "1 change" : $"{plan.Changes.Count} changes";
        Console.WriteLine(plan.Changes is [] ? "No changes: the site matches the files."
            : plan.IsApplied ? $"Applied {count}."
            : options.DryRun ? $"{count} planned. Nothing was changed."
            : "Nothing was changed, as access would end. Give --confirm to go on.");
        return plan.IsApplied || options.DryRun ? ExitCodes.Done : ExitCodes.Failed;
    }

    private static void Show(ConfigChange change) => ShowList($"{change.Path}: {change.What}", change.Diff, evenIfEmpty: true);

    private static void ShowList(string title, IReadOnlyList<string> lines, bool evenIfEmpty = false)
    {
        if (lines.Count > 0 || evenIfEmpty)
        {
            Console.WriteLine($"{title}\n{string.Concat(lines.Select(line => $"  {TerminalOutput.Plain(line)}\n"))}");
        }
    }

    private static void Complain(string fault) =>
        Console.Error.WriteLine(string.Join('\n', fault.Split('\n').Select(TerminalOutput.Plain)));
}
