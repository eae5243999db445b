using System.CommandLine;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Passkeys;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Server.Commands;

internal static class AdminResetPasskeysCommand
{
    public static Command Create()
    {
        var username = new Argument<string>("USERNAME");
        var reason = new Option<string>("--reason") { Description = "For the audit log", Required = true };
        var data = CommandLine.DataOption(".uar/data");
        var command =
            new Command("reset-passkeys", "Remove a person's passkeys, so that they can add a new one.") { username, reason, data };
        command.SetAction((call, ct) => StoredSite.UseAsync(
            call.GetValue(data), mayCreate: false,
            services => RunAsync(services, call.GetRequiredValue(username), call.GetValue(reason), ct), ct));
        return command;
    }

    private static async Task<int> RunAsync(IServiceProvider services, string username, string? reason, CancellationToken ct)
    {
        await services.GetRequiredService<AuditSeals>().RequireKeyAsync(ct);
        var person = await services.GetRequiredService<UarDb>()
            .PersonMeantBy(username.ToLowerInvariant()).AsNoTracking().SingleOrDefaultAsync(ct)
            ?? throw RefusalException.NotFound("person");
        await services.GetRequiredService<ResetPasskeys>().RunAsync(person.Id, reason, ct);
        Console.WriteLine($"{person.Name} has no passkey now, and can add one on their profile.");
        return ExitCodes.Done;
    }
}
