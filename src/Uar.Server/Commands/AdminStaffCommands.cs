using System.CommandLine;
using Spectre.Console;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Server.Hosting;
using Uar.Server.Settings;

namespace Uar.Server.Commands;

internal static class AdminStaffCommands
{
    public static Command Create()
    {
        var username = UsernameOption();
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
            call.GetValue(data),
            async staff =>
            {
                var wanted = new NewStaff(
                    call.GetRequiredValue(username), call.GetValue(name), call.GetRequiredValue(email), call.GetRequiredValue(roles));
                var account = await staff.CreateAsync(wanted, await ReadPasswordAsync(ct), ct);
                return $"{account.Username} can now sign in, as {string.Join(", ", wanted.Roles)}.";
            },
            ct));
        return command;
    }

    public static Command SetPassword()
    {
        var (username, data) = (UsernameOption(), CommandLine.DataOption(".uar/data"));
        var command = new Command(
            "set-password", "Give an account of the built-in directory a new password, and end its sessions and tokens.")
        {
            username, data,
        };
        command.SetAction((call, ct) => RunAsync(
            call.GetValue(data),
            async staff =>
            {
                await staff.SetPasswordAsync(call.GetRequiredValue(username), await ReadPasswordAsync(ct), ct);
                return "The password is set. Passkeys stay: `uar admin reset-passkeys` removes them.";
            },
            ct));
        return command;
    }

    public static Command SetRoles()
    {
        var (username, data) = (UsernameOption(), CommandLine.DataOption(".uar/data"));
        var roles = new Option<string[]>("--role") { Description = "May be repeated. Without it, all roles are taken away" }
            .AcceptOnlyFromAmong([.. Roles.All]);
        var command = new Command("set-roles", "Give an account of the built-in directory exactly these roles.") { username, roles, data };
        command.SetAction((call, ct) => RunAsync(
            call.GetValue(data),
            async staff =>
            {
                var wanted = call.GetValue(roles) ?? [];
                await staff.SetRolesAsync(call.GetRequiredValue(username), wanted, ct);
                return $"Its roles are now: {string.Join(", ", wanted.DefaultIfEmpty("none"))}.";
            },
            ct));
        return command;
    }

    private static Option<string> UsernameOption() => new("--username") { Description = "The name to sign in with", Required = true };

    /// <param name="change">Returns the line to print.</param>
    private static async Task<int> RunAsync(string? data, Func<StaffAccounts, Task<string>> change, CancellationToken ct)
    {
        var settings = ReadSettings.From(SettingSources.Load(), HostMode.Serve, data);
        if (settings.Ldap is not null)
        {
            await Console.Error.WriteLineAsync("LDAP_URL is set, so staff are kept there. Add an admin to a group in LDAP_ADMIN_GROUPS.");
            return ExitCodes.BadCall;
        }

        // The first admin can be made before mail and the site's address are set up.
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
        Console.WriteLine(await change(scope.ServiceProvider.GetRequiredService<StaffAccounts>()));
        return ExitCodes.Done;
    }

    private static async Task<string?> ReadPasswordAsync(CancellationToken ct) =>
        Console.IsInputRedirected ? await Console.In.ReadLineAsync(ct) : AskForPassword();

    private static string AskForPassword()
    {
        var password = AnsiConsole.Prompt(new TextPrompt<string>("Password:").Secret());
        return AnsiConsole.Prompt(new TextPrompt<string>("Once more:").Secret()) == password
            ? password
            : throw RefusalException.Invalid("password", "The two passwords differ.");
    }
}
