using System.CommandLine;
using Uar.Core.People.ApiClients;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Server.Hosting;
using Uar.Server.Settings;

namespace Uar.Server.Commands;

internal static class AdminCreateClientCommand
{
    public static Command Create()
    {
        var name = new Option<string>("--name") { Description = "Its client id, and its name in the audit log", Required = true };
        var scopes = new Option<string[]>("--scope") { Description = "May be repeated", Required = true }.AcceptOnlyFromAmong(
            [.. Scopes.All]);
        var purpose = new Option<string>("--purpose") { Description = "What it is for, and who looks after it" };
        var data = CommandLine.DataOption(".uar/data");
        var command = new Command("create-client", "Make an API client, and print its secret this once.") { name, scopes, purpose, data };
        command.SetAction((call, ct) => RunAsync(
            ReadSettings.From(SettingSources.Load(), HostMode.Serve, call.GetValue(data)),
            new NewClient(call.GetRequiredValue(name), call.GetValue(purpose), call.GetRequiredValue(scopes)),
            ct));
        return command;
    }

    private static async Task<int> RunAsync(ServerSettings settings, NewClient wanted, CancellationToken ct)
    {
        if (!CommandLine.ReportProblems([.. settings.Problems.Where(problem => problem.Name is "DATABASE_URL" or "SECRETS_DIR")]))
        {
            return ExitCodes.BadCall;
        }

        await using var app = UarHost.BuildForCommand(settings with { RateLimitsOff = true });
        await app.PrepareAsync(ct, toServe: false);

        await using var scope = app.Services.CreateAsyncScope();
        var caller = scope.ServiceProvider.GetRequiredService<Caller>();
        caller.Identify(Principal.Operator);
        caller.Channel = Channels.Command;
        await scope.ServiceProvider.GetRequiredService<AuditSeals>().RequireKeyAsync(ct);
        var client = await scope.ServiceProvider.GetRequiredService<CreateClient>().RunAsync(wanted, ct);
        Console.WriteLine($"CLIENT_ID={client.Name}");
        Console.WriteLine($"CLIENT_SECRET={client.Secret}");
        await Console.Error.WriteLineAsync("Keep the secret now. Only its hash is stored, so it cannot be shown again.");
        return ExitCodes.Done;
    }
}
