using System.CommandLine;
using Spectre.Console;
using Uar.Core.Platform.Links;
using Uar.Server.Hosting;
using Uar.Server.Settings;

namespace Uar.Server.Commands;

internal static class DoctorCommand
{
    public static Command Create()
    {
        var data = CommandLine.DataOption(".uar/data");
        var command = new Command("doctor", "Try the settings and every outside system, and say how to mend each failure.") { data };
        command.SetAction((call, ct) => RunAsync(ReadSettings.From(SettingSources.Load(), HostMode.Serve, call.GetValue(data)), ct));
        return command;
    }

    private static async Task<int> RunAsync(ServerSettings settings, CancellationToken ct)
    {
        // The doctor changes nothing, so it writes no log and generates no key.
        var quiet = settings with
        {
            Logs = settings.Logs with { FilePath = null },
            EncryptionSecret = settings.EncryptionSecret ?? Secrets.NewToken(),
        };
        await using var app = UarHost.BuildForCommand(quiet);
        var failures = 0;
        await foreach (var finding in new Doctor(settings, app.Services).ExamineAsync(ct))
        {
            var (word, colour) = finding.Health switch
            {
                Health.Good => ("ok  ", "green"),
                Health.Doubtful => ("warn", "yellow"),
                _ => ("FAIL", "red"),
            };
            AnsiConsole.Markup($"[{colour}]{word}[/]");
            Console.WriteLine($"  {finding.Part,-10} {finding.Message}");
            if (finding.Remedy is { } remedy)
            {
                Console.WriteLine($"{"",-16} To mend: {remedy}");
            }

            failures += finding.Health == Health.Failing ? 1 : 0;
        }

        Console.WriteLine(failures == 0 ? "\nAll is well." : $"\n{failures} to mend.");
        return failures == 0 ? ExitCodes.Done : ExitCodes.Failed;
    }
}
