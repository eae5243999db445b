using System.Net;
using Npgsql;
using Uar.Connectors.Targets;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Instances;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;

namespace Uar.Connectors.Postgres;

/// <summary>Gives roles in a PostgreSQL cluster to its login roles.</summary>
[TargetKind("postgres")]
internal sealed class PostgresClient : ITargetClient
{
    /// <summary>
    /// A role's id includes the cluster's identifier, because after a dump and restore an old OID could belong to another role.
    /// </summary>
    private const string Roles = "SELECT system_identifier || '/' || oid, rolname::text FROM pg_roles, pg_control_system()";

    private const string Memberships = """
        FROM pg_auth_members JOIN pg_roles role ON role.oid = roleid JOIN pg_roles holder ON holder.oid = member
        """;

    private const string HasGrantors = "current_setting('server_version_num')::int >= 160000";

    /// <summary>
    /// Finds dangerous powers that a role leads to. Becoming a login role or reading password hashes would let a holder keep access.
    /// </summary>
    private const string Powers = """
            SELECT reached.rolname::text, power FROM pg_roles role JOIN pg_roles reached ON pg_has_role(role.oid, reached.oid, 'MEMBER'),
                LATERAL (SELECT CASE
                    WHEN reached.rolsuper THEN 'is a superuser'
                    WHEN reached.rolcreaterole THEN 'can create roles'
                    WHEN reached.rolreplication THEN 'can replicate the server'
                    WHEN reached.rolcanlogin THEN 'can log in'
                    WHEN reached.rolname IN ('pg_execute_server_program', 'pg_read_server_files', 'pg_write_server_files')
                        THEN 'reaches the server''s files'
                    WHEN reached.rolname = 'pg_read_all_data' THEN 'can read the hashes of all passwords'
                    WHEN reached.rolname = 'pg_signal_backend' THEN 'can end everyone''s connections'
                    WHEN EXISTS (SELECT FROM pg_auth_members WHERE member = reached.oid AND admin_option) THEN 'can grant a role'
                END) AS has (power)
            WHERE role.rolname = $1 AND power IS NOT NULL
            ORDER BY reached.oid <> role.oid
            """;

    private const string Connections = "FROM pg_stat_activity WHERE usename = $1 AND pid <> pg_backend_pid()";

    private readonly TargetSettings _settings;
    private readonly Lazy<NpgsqlDataSource> _source;

    public PostgresClient(TargetSettings settings)
    {
        settings.Required("URL", "a URL such as postgres://uar:password@db.example.edu/postgres");
        var connection = new NpgsqlConnectionStringBuilder(settings.Read.Parse(settings.NameOf("URL"), ConnectionUrls.Postgres));
        connection.Password = settings.Text("SECRET") ?? connection.Password;
        connection.RootCertificate = settings.CaFile ?? connection.RootCertificate;
        (connection.Timeout, connection.CommandTimeout) = ((int)settings.Timeout.TotalSeconds, (int)settings.Timeout.TotalSeconds);

        // Asking a server that hangs to cancel would hang too.
        (connection.CancellationTimeout, connection.MaxPoolSize) = (-1, 8);
        if (connection.Host is { } host
            && !(host == "localhost" || host.StartsWith('/') || (IPAddress.TryParse(host, out var ip) && IPAddress.IsLoopback(ip))))
        {
            if (connection.SslMode is SslMode.Disable or SslMode.Allow)
            {
                settings.Problem("URL", "turns TLS off. Plain connections are only for this machine's loopback addresses.");
            }

            connection.SslMode = SslMode.VerifyFull;
        }

        (_settings, _source) = (settings, new(() => NpgsqlDataSource.Create(connection)));
    }

    public Task CheckAsync(CancellationToken ct) => QueryAsync($"{Roles} LIMIT 1", [], ct);

    public async Task CheckRightsAsync(FoundEntitlement entitlement, CancellationToken ct)
    {
        const string Missing = """
            SELECT 'ADMIN OPTION on ' || $1 WHERE NOT pg_has_role($1, 'MEMBER WITH ADMIN OPTION')
            UNION ALL SELECT 'the role pg_signal_backend, to end connections' WHERE NOT pg_has_role('pg_signal_backend', 'USAGE')
            """;
        if (await TextsAsync(Missing, [entitlement.Name], ct) is [_, ..] missing)
        {
            throw new StepFailedException($"{_settings.Title} has not given Uar {string.Join(" or ", missing)}.");
        }
    }

    public async Task<IReadOnlyList<string>> SearchAsync(string text, CancellationToken ct) => await TextsAsync(
                """
                SELECT rolname::text FROM pg_roles WHERE NOT (rolcanlogin OR rolsuper OR rolcreaterole OR rolreplication)
                    AND strpos(lower(rolname), lower($1)) > 0 AND (rolname !~ '^pg_' OR $1 ~ '^pg_')
                """,
        [text],
        ct);

    public async Task<FoundEntitlement?> FindAsync(string name, CancellationToken ct) =>
        await QueryAsync($"{Roles} WHERE rolname = $1", [name], ct) is [var role] ? new FoundEntitlement(role[0], role[1]) : null;

    /// <summary>Finds the role by its OID or, in a restored cluster whose OIDs have changed, by its name.</summary>
    public async Task<FoundEntitlement?> FollowAsync(FoundEntitlement known, CancellationToken ct) => await QueryAsync(
        $"{Roles} WHERE CASE WHEN split_part($1, '/', 1) = system_identifier::text THEN oid = split_part($1, '/', 2)::oid ELSE rolname = $2 END",
        [known.Id, known.Name],
        ct) is [var role]
        ? new FoundEntitlement(role[0], role[1])
        : null;

    public async Task<string?> ObjectionToAsync(FoundEntitlement entitlement, CancellationToken ct) =>
                await QueryAsync(Powers, [entitlement.Name], ct) is [[var powerful, var power], ..]
                    ? $"{(powerful == entitlement.Name ? "it" : $"it leads to {powerful}, which")} {power}"
                    : null;

    /// <summary>Lists the login roles that have the role. Leaves out Uar itself, and superusers who are no direct members.</summary>
    public async Task<IReadOnlyList<Member>?> MembersAsync(FoundEntitlement entitlement, CancellationToken ct)
    {
        const string Listing = $"""
                        SELECT login.rolname::text, is_direct::text
                        FROM pg_roles login, LATERAL (SELECT EXISTS (SELECT {Memberships} WHERE role.rolname = $1 AND member = login.oid)) AS has (is_direct)
                        WHERE login.rolcanlogin AND login.rolname NOT IN ($1, current_user)
                            AND (is_direct OR (NOT login.rolsuper AND pg_has_role(login.oid, $1, 'MEMBER')))
                        """;
        return (await QueryAsync(Listing, [entitlement.Name], ct))
            .ConvertAll(row => new Member(row[0], row[0]) { IsIndirect = row[1] != "true" });
    }

    public async Task<FoundUser?> FindUserAsync(string username, CancellationToken ct) =>
        await QueryAsync($"{Roles} WHERE rolname = $1 AND rolcanlogin AND rolname <> current_user", [username], ct) is [var role]
            ? new FoundUser(role[0], role[1])
            : null;

    public async Task<FoundUser?> FollowUserAsync(string id, CancellationToken ct) =>
        await QueryAsync($"{Roles} WHERE oid = split_part($1, '/', 2)::oid AND split_part($1, '/', 1) = system_identifier::text", [id], ct)
            is [var role]
            ? new FoundUser(role[0], role[1])
            : null;

    public string MemberOf(FoundEntitlement entitlement, FoundUser user) => user.Name;

    public async Task<Seen> LookAsync(FoundEntitlement entitlement, string member, Wanted wanted, CancellationToken ct)
    {
        // From version 16 on each grantor has a row of their own, which only those with that grantor's rights can revoke.
        const string Ways = $"""
            SELECT CASE WHEN {HasGrantors} AND NOT pg_has_role(grantor, 'USAGE') THEN 'grant' ELSE 'ours' END,
                CASE WHEN {HasGrantors} THEN pg_get_userbyid(grantor)::text ELSE '' END
            {Memberships}
            WHERE role.rolname = $1 AND holder.rolname = $2
            UNION ALL SELECT CASE WHEN rolsuper THEN 'superuser' ELSE 'role' END, '' FROM pg_roles
            WHERE rolname = $2 AND pg_has_role(oid, $1, 'MEMBER')
            """;
        var ways = (await QueryAsync(Ways, [entitlement.Name, member], ct)).ToLookup(row => row[0], row => row[1]);
        var stays = $"{member} still has {entitlement.Name}";
        return new Grants(
            [.. ways["ours"]],
            ways["ours"].Any() || (wanted == Wanted.Present && ways["grant"].Any()),
            ways["grant"].FirstOrDefault() is { } grantor
                ? $"{stays} by a grant of {grantor}, which Uar may not revoke. Run as {grantor}: {Revocation(entitlement, member)}"
            : ways["superuser"].Any() ? $"{stays}, as a superuser has every role."
            : ways["role"].Any() && !ways["ours"].Any() ? $"{stays} through another role. Revoke that one in the database."
            : null);
    }

    public Task GiveAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct) =>
        QueryAsync($"GRANT {Quote(entitlement.Name)} TO {Quote(member)}", [], ct);

    /// <summary>
    /// Revokes the role and ends all of the person's connections: one that ran SET ROLE would keep the role, and no view shows which did.
    /// </summary>
    public async Task TakeAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct)
    {
        foreach (var grantor in ((Grants)seen).Grantors)
        {
            await QueryAsync($"{Revocation(entitlement, member)} {(grantor == "" ? null : $"GRANTED BY {Quote(grantor)}")}", [], ct);
        }

        var ended = await TextsAsync(
            $"WITH own AS MATERIALIZED (SELECT pid {Connections}) SELECT pid::text FROM own WHERE pg_terminate_backend(pid)", [member], ct);
        async Task<bool> AreGoneAsync() =>
            (await QueryAsync($"SELECT '' {Connections} AND pid::text = ANY($2)", [member, ended], ct)).Count == 0;
        if (ended.Count > 0 && !await ReadLag.PollUntilAsync(AreGoneAsync, TimeSpan.FromSeconds(5), ct))
        {
            throw new NotYetException($"The role is revoked, but a connection of {member} has not ended yet.");
        }
    }

    public void Dispose()
    {
        if (_source.IsValueCreated)
        {
            _source.Value.Dispose();
        }
    }

    private static string Revocation(FoundEntitlement entitlement, string member) =>
        $"REVOKE {Quote(entitlement.Name)} FROM {Quote(member)}";

    private static string Quote(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    private async Task<List<string>> TextsAsync(string sql, object[] values, CancellationToken ct) =>
        (await QueryAsync(sql, values, ct)).ConvertAll(row => row[0]);

    /// <summary>Every column must be text.</summary>
    private async Task<List<string[]>> QueryAsync(string sql, object[] values, CancellationToken ct)
    {
        try
        {
            await using var command = _source.Value.CreateCommand(sql);
            command.Parameters.AddRange(Array.ConvertAll(values, value => new NpgsqlParameter { Value = value }));
            await using var reader = await command.ExecuteReaderAsync(ct);
            var rows = new List<string[]>();
            while (await reader.ReadAsync(ct))
            {
                rows.Add([.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetString)]);
            }

            return rows;
        }
        catch (PostgresException error) when (!error.IsTransient && error.SqlState != PostgresErrorCodes.UniqueViolation)
        {
            var advice = sql.Contains("pg_terminate_backend", StringComparison.Ordinal) ? " Uar needs the role pg_signal_backend." : null;
            throw new StepFailedException($"{_settings.Title} refused: {error.MessageText}.{advice}", error);
        }
        catch (Exception error) when (error is NpgsqlException or TimeoutException)
        {
            throw _settings.Outage(error.Message, error);
        }
    }

    /// <param name="Grantors">The grantors of the memberships that Uar can revoke. Before PostgreSQL 16 it is a single empty name.</param>
    private sealed record Grants(List<string> Grantors, bool IsHeld, string? OtherWay) : Seen(IsHeld, OtherWay);
}
