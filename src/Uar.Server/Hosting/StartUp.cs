using Microsoft.EntityFrameworkCore;
using Npgsql;
using Uar.Core;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Server.Backups;
using Uar.Server.Demo;
using Uar.Server.Security;
using Uar.Server.Settings;

namespace Uar.Server.Hosting;

public static class StartUp
{
    /// <summary>Brings the database up to date. It needs no outside directory, so Uar starts while that is down.</summary>
    /// <param name="toServe">False for a command, whose shell may have other settings than the server.</param>
    public static async Task PrepareAsync(this WebApplication app, CancellationToken ct, bool toServe = true)
    {
        var settings = app.Services.GetRequiredService<ServerSettings>();
        if (settings.Core.Database.Kind == DatabaseKind.Sqlite)
        {
            settings.Data.Create();
        }

        await EnsureSchemaAsync(settings.Core.Database, ct);
        await app.Services.PrepareUarAsync(ct, toServe);
        await (toServe ? RecognizeAsync(app.Services, settings, ct) : Task.CompletedTask);
        if (settings.Mode == HostMode.Demo)
        {
            await using var scope = app.Services.CreateAsyncScope();
            await scope.ServiceProvider.GetRequiredService<SampleResources>().EnsureAsync(ct);
        }

        if (settings.Ldap is not null)
        {
            return;
        }

        var changes = app.Services.GetRequiredService<IDirectoryChanges>();
        var (roles, labs) = (settings.Core.Roles, settings.Core.LabGroups);
        foreach (var group in roles.Groups.SelectMany(groups => groups).Concat(labs.Campus).Concat(labs.Guest).Distinct())
        {
            await changes.EnsureGroupAsync(group, ct);
        }

        if (settings.Mode == HostMode.Demo)
        {
            await using var scope = app.Services.CreateAsyncScope();
            await scope.ServiceProvider.GetRequiredService<SampleAccounts>().EnsureAsync(ct);
        }
    }

    /// <summary>Notices a database that was restored, or that another node keeps with another key.</summary>
    private static async Task RecognizeAsync(IServiceProvider services, ServerSettings settings, CancellationToken ct)
    {
        await using var scope = services.CreateAsyncScope();
        var (db, hold) = (scope.ServiceProvider.GetRequiredService<UarDb>(), scope.ServiceProvider.GetRequiredService<RestoreHold>());
        if (settings is { Mode: HostMode.Serve, Core.Database.Kind: DatabaseKind.Postgres })
        {
            var key = services.GetRequiredService<SiteKey>().Fingerprint;
            await scope.ServiceProvider.GetRequiredService<UnitOfWork>().RunAsync(
                async () =>
                {
                    // A different key is an error only if it was generated. A configured secret that differs was changed on purpose.
                    if (await db.NoteFactAsync(SiteKey.Fact, key, ct) is { } known && known != key && settings.EncryptionSecret is null)
                    {
                        throw new StartUpException(SiteKey.AnotherKey);
                    }
                },
                ct);
        }

        await hold.NoticeAsync(ct);
        if (File.Exists(settings.Data.PathOf(Restore.Marker)))
        {
            await hold.BeginAsync(ct);
            File.Delete(settings.Data.PathOf(Restore.Marker));
        }
    }

    /// <summary>
    /// Creates the PostgreSQL schema if it is missing. It checks first, as even CREATE SCHEMA IF NOT EXISTS needs a right that Uar may
    /// lack.
    /// </summary>
    internal static async Task EnsureSchemaAsync(DatabaseSettings database, CancellationToken ct)
    {
        await PortalDatabase.RefuseAsync(database, ct);
        if (database.Kind != DatabaseKind.Postgres || Databases.SchemaOf(database) is not { } schema)
        {
            return;
        }

        await using var db = Migrators.Bare(database);
        await db.Database.OpenConnectionAsync(ct);
        await using var command = new NpgsqlCommand("SELECT current_schema()", (NpgsqlConnection)db.Database.GetDbConnection());
        if (await command.ExecuteScalarAsync(ct) as string != schema)
        {
            command.CommandText = $"CREATE SCHEMA IF NOT EXISTS {schema}";
            try
            {
                await command.ExecuteNonQueryAsync(ct);
            }
            catch (PostgresException error)
                when (error.SqlState is PostgresErrorCodes.UniqueViolation or PostgresErrorCodes.DuplicateSchema)
            {
                // Another node has just made it.
            }
        }
    }
}
