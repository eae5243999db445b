using Npgsql;
using Uar.Core;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Server.Demo;
using Uar.Server.Settings;

namespace Uar.Server.Hosting;

public static class StartUp
{
    /// <summary>Brings the database up to date. It calls no outside directory, so Uar starts while that is down.</summary>
    public static async Task PrepareAsync(this WebApplication app, CancellationToken ct)
    {
        var settings = app.Services.GetRequiredService<ServerSettings>();
        if (settings.Core.Database.Kind == DatabaseKind.Sqlite)
        {
            settings.Data.Create();
        }

        await EnsureSchemaAsync(settings.Core.Database, ct);
        await app.Services.PrepareUarAsync(ct);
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

    /// <summary>It looks first, as even CREATE SCHEMA IF NOT EXISTS needs a right that the owner of a schema may lack.</summary>
    internal static async Task EnsureSchemaAsync(DatabaseSettings database, CancellationToken ct)
    {
        await PortalDatabase.RefuseAsync(database, ct);
        if (database.Kind != DatabaseKind.Postgres || Databases.SchemaOf(database) is not { } schema)
        {
            return;
        }

        await using var connection = new NpgsqlConnection(database.ConnectionString);
        await connection.OpenAsync(ct);
        await using var command = new NpgsqlCommand("SELECT current_schema()", connection);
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
