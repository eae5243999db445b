using System.CommandLine;
using Uar.Core.Platform.Errors;
using Uar.Portal.Importing.Sponsored;

namespace Uar.Server.Commands;

internal static class ImportSponsoredCommand
{
    public static Command Create()
    {
        var paths = new Argument<string[]>("FILE")
        {
            Description = "What mongoexport wrote, in any order",
            Arity = ArgumentArity.OneOrMore,
        };
        var (dryRun, data) = (ImportCommand.DryRunOption(), CommandLine.DataOption(".uar/data"));
        var resource = new Option<string>("--resource")
        {
            Description = "The key of what was sponsored, if the form offers several resources",
        };
        var command = new Command("sponsored", "Import the sponsorship system's requests and quarters.") { paths, resource, dryRun, data };
        command.SetAction(async (call, ct) =>
        {
            var files = new List<ExportFile>();
            foreach (var path in call.GetRequiredValue(paths).Distinct())
            {
                files.Add(await ReadAsync(path, ct));
            }

            return await ImportCommand.RunAsync(
                call.GetValue(data),
                call.GetValue(dryRun),
                (services, options) => services.GetRequiredService<ImportSponsored>().RunAsync(files, options, ct, call.GetValue(resource)),
                ct);
        });
        return command;
    }

    private static async Task<ExportFile> ReadAsync(string path, CancellationToken ct)
    {
        var problem = Directory.Exists(path) ? $"{path} is a folder. Name the files in it."
            : !File.Exists(path) ? $"There is no file {path}."
            : new FileInfo(path).Length > ExportFile.MostBytes
                ? $"{path} has more than {ExportFile.MostBytes / 1024 / 1024} MB. Split it into several files."
            : null;
        return problem is null
            ? new ExportFile(path, await File.ReadAllBytesAsync(path, ct))
            : throw new RefusalException(RefusalKind.Invalid, problem);
    }
}
