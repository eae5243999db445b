using Npgsql;
using Uar.Core.Platform.Settings;

namespace Uar.Tests.Support.Targets;

public sealed class BarePostgres : BareTarget
{
    public override string Key => "db";
    public override Uri Server => new(TestServices.Postgres);

    public static string Quote(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    public override async Task StartAsync()
    {
        await AddUserAsync(Unique("uar"));
        await AddUserAsync(Unique("weak"));
        await RunAsync($"GRANT pg_signal_backend TO {Unique("uar")}");
    }

    public override Dictionary<string, string?> Settings(int port, bool weak = false) =>
        Named(("KIND", "postgres"), ("URL", UrlOf(Unique(weak ? "weak" : "uar"), port)));

    public async Task<NpgsqlConnection> ConnectAsync(string? login = null)
    {
        var connection = new NpgsqlConnection(
            $"{ConnectionUrls.Postgres(login is null ? TestServices.Postgres : UrlOf(login, Server.Port))};Pooling={login is null}");
        await connection.OpenAsync();
        return connection;
    }

    public override async Task<string> AddEntitlementAsync(string name)
    {
        await RunAsync($"CREATE ROLE {Quote(Unique(name))} ADMIN {Unique("uar")}");
        return Unique(name);
    }

    public override Task AddUserAsync(string username) => RunAsync($"CREATE ROLE {Quote(username)} LOGIN PASSWORD '{Password}'");

    public override async Task<IEnumerable<string>> MembersAsync(string entitlement) => await RunAsync(
                "SELECT pg_get_userbyid(member)::text FROM pg_auth_members WHERE pg_get_userbyid(roleid) = $1 AND pg_get_userbyid(member) <> $2",
                entitlement,
                Unique("uar"));

    /// <summary>From version 16 on a grant is its grantor's, so this acts as Uar's own role.</summary>
    public override Task SetMemberAsync(string entitlement, string username, bool isMember) => RunAsync(
        $"SET ROLE {Unique("uar")}; {(isMember ? "GRANT" : "REVOKE")} {Quote(entitlement)} "
        + $"{(isMember ? "TO" : "FROM")} {Quote(username)}; RESET ROLE");

    public override async Task<string> RenameAsync(string entitlement, string name)
    {
        await RunAsync($"ALTER ROLE {Quote(entitlement)} RENAME TO {Quote(Unique(name))}");
        return Unique(name);
    }

    public override Task DeleteAsync(string entitlement) => RunAsync($"DROP ROLE {Quote(entitlement)}");

    public async Task<List<string>> RunAsync(string sql, params string[] values)
    {
        await using var connection = await ConnectAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        command.Parameters.AddRange(Array.ConvertAll(values, value => new NpgsqlParameter { Value = value }));
        await using var reader = await command.ExecuteReaderAsync();
        var rows = new List<string>();
        while (await reader.ReadAsync())
        {
            rows.Add(reader.GetString(0));
        }

        return rows;
    }

    private string UrlOf(string login, int port) => $"postgres://{login}:{Password}@{Server.Host}:{port}/postgres";
}
