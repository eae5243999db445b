using System.CommandLine;
using Uar.Core.Platform.Audit;
using Uar.Core.Site.Settings;

namespace Uar.Server.Commands;

internal static class AdminUnlockLoginCommand
{
    public static Command Create()
    {
        var data = CommandLine.DataOption(".uar/data");
        var command = new Command("unlock-login", "Lift the lock on sign-in, also one that the studio and the API cannot lift.") { data };
        command.SetAction((call, ct) => StoredSite.UseAsync(call.GetValue(data), mayCreate: false, services => RunAsync(services, ct), ct));
        return command;
    }

    private static async Task<int> RunAsync(IServiceProvider services, CancellationToken ct)
    {
        await services.GetRequiredService<AuditSeals>().RequireKeyAsync(ct);
        var lifted = await services.GetRequiredService<UnlockSignIn>().RunAsync(ct);
        Console.WriteLine(lifted ? "The lock is lifted. People can sign in again." : "Sign-in is not locked.");
        return ExitCodes.Done;
    }
}
