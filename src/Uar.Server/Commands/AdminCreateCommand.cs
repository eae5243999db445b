using System.CommandLine;
using Spectre.Console;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Server.Hosting;
using Uar.Server.Settings;

namespace Uar.Server.Commands;

internal static class AdminCreateCommand
{
    public static Command Create()
    {
        var username = new Option<string>("--username") { Description = "The name to sign in with", Required = true };
        var email = new Option<string>("--email") { Description = "Where approval mail goes", Required = true };
        var name = new Option<string>("--name") { Description = "The full name [default: the username]" };
        var roles = new Option<string[]>("--role")
        {
            Description = "May be repeated",
            DefaultValueFactory = _ => [Roles.Admin, Roles.Director, Roles.Faculty],
        }.AcceptOnlyFromAmong([.. Roles.All]);
        var data = CommandLine.DataOption(".uar/data");
        var command = new Command("create", "Make an admin. Asks for the password, or reads it from standard input.")
        {
            username, email, name, roles, data,
        };
        command.SetAction((call, ct) => RunAsync(
            ReadSettings.From(SettingSources.Load(), HostMode.Serve, call.GetValue(data)),
            new NewStaff(call.GetRequiredValue(username), call.GetValue(name), call.GetRequiredValue(email), call.GetRequiredValue(roles)),
            ct));
        return command;
    }

    private static async Task<int> RunAsync(ServerSettings settings, NewStaff staff, CancellationToken ct)
    {
        if (settings.Ldap is not null)
        {
            await Console.Error.WriteLineAsync("LDAP_URL is set, so add the person to a group in LDAP_ADMIN_GROUPS.");
            return ExitCodes.BadCall;
        }

        // The first admin can be made before mail and the site's address are set up.
        if (!CommandLine.ReportProblems([.. settings.Problems.Where(problem => problem.Name is "DATABASE_URL" or "SECRETS_DIR")]))
        {
            return ExitCodes.BadCall;
        }

        var password = Console.IsInputRedirected ? await Console.In.ReadLineAsync(ct) : AskForPassword();
        await using var app = UarHost.BuildForCommand(settings with { RateLimitsOff = true });
        await app.PrepareAsync(ct, toServe: false);

        await using var scope = app.Services.CreateAsyncScope();
        var caller = scope.ServiceProvider.GetRequiredService<Caller>();
        caller.Identify(Principal.Operator);
        caller.Channel = Channels.Command;
        await scope.ServiceProvider.GetRequiredService<AuditSeals>().RequireKeyAsync(ct);
        var account = await scope.ServiceProvider.GetRequiredService<CreateStaff>().RunAsync(staff, password, ct);
        Console.WriteLine($"{account.Username} can now sign in, as {string.Join(", ", staff.Roles)}.");
        return ExitCodes.Done;
    }

    private static string AskForPassword()
    {
        var password = AnsiConsole.Prompt(new TextPrompt<string>("Password:").Secret());
        return AnsiConsole.Prompt(new TextPrompt<string>("Once more:").Secret()) == password
            ? password
            : throw RefusalException.Invalid("password", "The two passwords differ.");
    }
}
