using System.CommandLine;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Server.Hosting;
using Uar.Server.Security;
using Uar.Server.Settings;

namespace Uar.Server.Commands;

/// <summary>Checks and exports a site's audit log, also while its server runs.</summary>
internal static class AuditCommand
{
    public static Command Create() => new("audit", "Verify or export the audit log.") { Verify(), Export() };

    private static Command Verify()
    {
        var checkpoint = new Option<string>("--checkpoint") { Description = "One printed earlier, which the log must still hold" };
        var data = CommandLine.DataOption(".uar/data");
        var command = new Command("verify", "Name the first event that was changed, removed or inserted.") { checkpoint, data };
        command.SetAction((call, ct) => WithLogAsync(call.GetValue(data), async services =>
        {
            var earlier = call.GetValue(checkpoint) is { } text ? Checkpoint.Parse(text) : null;
            var report = await services.GetRequiredService<VerifyAuditLog>().RunAsync(earlier, ct);
            if (report.Fault is { } fault)
            {
                Console.WriteLine($"The audit log does not verify. {fault.Message}");
                return ExitCodes.Failed;
            }

            Console.WriteLine($"The audit log is intact: {report.Events} sealed, {report.Waiting} waiting for the server to seal them.");
            Console.WriteLine($"Checkpoint: {report.Checkpoint?.ToString() ?? "none yet"}");
            return ExitCodes.Done;
        }, ct));
        return command;
    }

    private static Command Export()
    {
        var type = new Option<string>("--type") { Description = "Only events of this type, such as grant.started" };
        var actor = new Option<string>("--actor") { Description = "Only what this username did" };
        var from = new Option<string>("--from") { Description = "The first day, or an ISO 8601 time" };
        var until = new Option<string>("--until") { Description = "The last day, or an ISO 8601 time" };
        var data = CommandLine.DataOption(".uar/data");
        var command = new Command("export", "Write events to standard output, one CloudEvent a line.") { type, actor, from, until, data };
        command.SetAction((call, ct) => WithLogAsync(call.GetValue(data), async services =>
        {
            var filter = new AuditFilter(call.GetValue(type), call.GetValue(actor))
                .During(call.GetValue(from), call.GetValue(until), services.GetRequiredService<SiteSettings>().TimeZone);
            var write = await services.GetRequiredService<ExportAuditEvents>().OpenAsync(filter, ct);
            await using var output = Console.OpenStandardOutput();
            await write(output);
            return ExitCodes.Done;
        }, ct));
        return command;
    }

    /// <summary>
    /// Opens an existing site. It makes neither a database nor a secret: an empty log would verify, and a new key would fail an intact one.
    /// </summary>
    internal static async Task<int> WithLogAsync(string? data, Func<IServiceProvider, Task<int>> use, CancellationToken ct)
    {
        var settings = ReadSettings.From(SettingSources.Load(), HostMode.Serve, data);
        if (!CommandLine.ReportProblems([.. settings.Problems.Where(problem => problem.Name is "DATABASE_URL" or "SECRETS_DIR" or "TIME_ZONE")]))
        {
            return ExitCodes.BadCall;
        }

        await using (var db = Migrators.Bare(settings.Core.Database))
        {
            if (settings.Core.Database.Kind == DatabaseKind.Sqlite && !await db.Database.CanConnectAsync(ct))
            {
                var place = db.Database.GetDbConnection().DataSource;
                throw RefusalException.Invalid("data", $"There is no database at {place}. Name the site's with --data or DATABASE_URL.");
            }
        }

        if ((settings.EncryptionSecret ?? settings.Data.Read(SiteKey.FileName)) is null)
        {
            throw RefusalException.Invalid("data", "The log's key is missing. Give this command the server's ENCRYPTION_SECRET or --data.");
        }

        await using var app = UarHost.BuildForCommand(settings with { RateLimitsOff = true, Ldap = null });
        await using var scope = app.Services.CreateAsyncScope();
        var caller = scope.ServiceProvider.GetRequiredService<Caller>();
        caller.Channel = Channels.Command;
        caller.Identify(Principal.Operator);
        await scope.ServiceProvider.GetRequiredService<AuditSeals>().RequireKeyAsync(ct);
        return await use(scope.ServiceProvider);
    }
}
