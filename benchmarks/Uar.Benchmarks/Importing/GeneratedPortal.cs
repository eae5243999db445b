using Npgsql;
using Uar.Portal.Importing.Portal;

namespace Uar.Benchmarks.Importing;

/// <summary>
/// Fills a UAR Portal database with generated data, as if after years of use. Every table grows with the number of people.
/// </summary>
internal static class GeneratedPortal
{
    /// <summary>
    /// For each table: its rows per hundred people, and SQL for the columns that matter. In the SQL, n is the row number from 1, p is the
    /// row's person, and g is that person's group of a hundred. A row's id is the table name followed by n.
    /// </summary>
    private static readonly (string Table, int Rows, string Columns)[] Plan =
    [
        ("Event", 1, "name='Event ' || n; isActive=true"),
        ("AccessRequest", 100, """
            name='Person ' || p; email='person' || p || '@example.org'; ldapUsername='person' || p; eventId='Event' || g;
            status=CASE p % 20 WHEN 0 THEN 'pending_faculty' WHEN 1 THEN 'rejected' ELSE 'approved' END; isInternal=p % 2 = 0; isVerified=true;
            verifiedAt=at; acknowledgedByDirector=true; acknowledgedBy='director'; acknowledgedAt=at; accountCreatedAt=at;
            approvedBy=CASE WHEN p % 20 > 1 THEN 'faculty' END; approvedAt=CASE WHEN p % 20 > 1 THEN at END;
            accountExpiresAt=CASE WHEN p % 2 = 1 THEN now() + (p % 300 - 100) * interval '1 day' END;
            adAccountStatus=CASE p % 10 WHEN 5 THEN 'disabled' ELSE 'active' END
            """),
        ("RequestComment", 300, "requestId='AccessRequest' || p; author='director'; comment=repeat(md5(n::text) || ' ', 4)"),
        ("SupportTicket", 30, "subject='Question ' || n; body=repeat('Some words. ', 30); status='closed'; username='person' || p"),
        ("TicketResponse", 90, "ticketId='SupportTicket' || (n + 2) / 3; message=repeat('An answer. ', 20); author='director'; isStaff=n % 2 = 1"),
        ("TicketStatusLog", 60, "ticketId='SupportTicket' || (n + 1) / 2; newStatus='closed'; changedBy='director'"),
        ("BatchAccountCreation", 1, "createdBy='director'; description='Contest ' || n; status='completed'; totalAccounts=20; successfulAccounts=20"),
        ("BatchAccountItem", 20, """
            batchId='BatchAccountCreation' || g; accountType='AD'; name='Guest ' || n; ldapUsername='guest' || n; status='completed';
            accountExpiresAt=now() + (n % 100 - 50) * interval '1 day'
            """),
        ("BatchAuditLog", 20, "batchId='BatchAccountCreation' || g; action='ad_account_created'; details='Made guest' || n; performedBy='director'"),
        ("VPNAccount", 100, """
            username='person' || p; name='Person ' || p; email='person' || p || '@example.org'; createdBy='director';
            accessRequestId=CASE WHEN p % 20 <> 1 THEN 'AccessRequest' || p END;
            portalType=CASE WHEN p % 2 = 1 THEN 'External' WHEN p % 10 = 2 THEN 'Management' ELSE 'Limited' END;
            status=CASE WHEN p % 20 = 0 THEN 'pending_faculty' WHEN p % 10 = 5 THEN 'revoked' ELSE 'active' END;
            expiresAt=CASE WHEN p % 2 = 1 THEN now() + (p % 300 - 100) * interval '1 day' END
            """),
        ("VPNAccountStatusLog", 200, "accountId='VPNAccount' || p; newStatus=CASE n % 2 WHEN 1 THEN 'pending_faculty' ELSE 'active' END"),
        ("VPNAccountComment", 10, "accountId='VPNAccount' || p; comment='A remark'; author='director'"),
        ("VPNRoleChange", 10, "vpnAccountId='VPNAccount' || p; previousRole='Limited'; newRole='Management'"),
        ("VPNImport", 1, "userType='External'; fileName='list.csv'; status='completed'"),
        ("VPNImportRecord", 50, "importId='VPNImport' || g; vpnUsername='person' || p; matchStatus='no_match'; rawData=json_build_object('user', p)"),
        ("BlockedEmail", 5, "email='blocked' || n || '@example.org'; reason='Spam'; isActive=true"),
        ("AccountLifecycleBatch", 1, "batchType='disable'; description='End of term'; status='completed'"),
        ("AccountLifecycleAction", 20, """
            actionType='disable_both'; targetUsername='person' || p; targetUserId='AccessRequest' || p; status='completed';
            batchId='AccountLifecycleBatch' || g; adDisabled=true
            """),
        ("AccountLifecycleHistory", 60, "actionId='AccountLifecycleAction' || (n + 2) / 3; event='completed'; details=json_build_object('n', n)"),
        ("ADAccountActivityLog", 20, "accountId='AccessRequest' || p; actionType='disabled'; lifecycleActionId='AccountLifecycleAction' || n"),
        ("VPNAccountActivityLog", 20, "accountId='VPNAccount' || p; actionType='revoked'; lifecycleActionId='AccountLifecycleAction' || n"),
        ("ADAccountComment", 10, "accountId='AccessRequest' || p; accountUsername='person' || p; comment='A remark'"),
        ("ADAccountSync", 1, "status='completed'; triggeredBy='director'"),
        ("ADAccountMatch", 50, "syncId='ADAccountSync' || g; adUsername='person' || p; accessRequestId='AccessRequest' || p; wasAutoAssigned=true"),
        ("AuditLog", 2000, """
            action='admin_api_request'; category='access_request'; username='director'; targetId='AccessRequest' || p; success=n % 50 > 0;
            details=json_build_object('method', 'GET', 'path', '/api/admin/requests/' || md5(n::text)); ipAddress='192.0.2.1'; userAgent='Mozilla/5.0'
            """),
    ];

    /// <returns>The number of rows.</returns>
    public static async Task<int> FillAsync(NpgsqlDataSource database, int people)
    {
        await RunAsync(database, string.Concat(PortalSchema.Tables.Select(table =>
            $"CREATE TABLE \"{table.Key}\" ({string.Join(", ", table.Value.Select(column => $"\"{column.Name}\" {column.Type}"))});")));
        var total = 0;
        foreach (var (table, rows, columns) in Plan)
        {
            var values = $"id='{table}' || n; createdAt=at; {columns}".Split(';', StringSplitOptions.TrimEntries)
                .Select(each => each.Split('=', 2)).ToList();
            total += await RunAsync(database, $"""
                INSERT INTO "{table}" ("{string.Join("\", \"", values.Select(value => value[0]))}")
                SELECT {string.Join(", ", values.Select(value => value[1]))}
                FROM generate_series(1, {people / 100 * rows}) n,
                    LATERAL (SELECT (n - 1) * 100 / {rows} + 1 AS p, (n - 1) / {rows} + 1 AS g, now() - interval '1 year' + n * interval '1 second' AS at) facts
                """);
        }

        return total;
    }

    private static async Task<int> RunAsync(NpgsqlDataSource database, string sql)
    {
        await using var command = database.CreateCommand(sql);
        command.CommandTimeout = 0;
        return await command.ExecuteNonQueryAsync();
    }
}
