using System.CommandLine;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Server.Commands;

internal static class AdminMarkRestoredCommand
{
    public static Command Create()
    {
        var data = CommandLine.DataOption(".uar/data");
        var command = new Command(
            "mark-restored", "Say that the database was put back from a snapshot. Run it before the first start.") { data };
        command.SetAction((call, ct) => StoredSite.UseAsync(call.GetValue(data), mayCreate: false, services => RunAsync(services, ct), ct));
        return command;
    }

    private static async Task<int> RunAsync(IServiceProvider services, CancellationToken ct)
    {
        await services.GetRequiredService<RestoreHold>().BeginAsync(ct);
        Console.WriteLine($"From the next start on: {BackupCommands.Held}");
        return ExitCodes.Done;
    }
}
