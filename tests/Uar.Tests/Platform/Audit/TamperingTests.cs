using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Server.Security;
using Uar.Tests.Support;
using static Uar.Tests.Platform.Audit.SealedLog;

namespace Uar.Tests.Platform.Audit;

public sealed class TamperingTests
{
    private const string Events = "\"AuditEvents\"";

    private static readonly string[] TextColumns =
        ["Type", "Actor", "OnBehalfOf", "TargetKind", "TargetId", "Before", "After", "Channel", "Address", "TraceId", "Uid", "Signature"];

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task Verification_names_the_place_of_each_change_by_SQL(DatabaseKind database)
    {
        await using var site = await TestSite.StartAsync(database);
        await site.WriteAsync(12);
        await site.SealedAsync();
        var log = await site.DbAsync(db => db.AuditEvents.OrderBy(entry => entry.Sequence).ToListAsync(Ct));
        var (before, one, next, last) = (log[^7], log[^6], log[^5], log[^1]);
        var intact = await site.CheckAsync();
        Assert.Equal(new ChainReport(log.Count, 0, Checkpoint.Of(log.Count, last.Seal!), null), intact);

        var cutTail = $"""DELETE FROM {Events} WHERE "Sequence" > {one.Sequence}""";
        string Set(AuditEvent entry, string change) => $"""UPDATE {Events} SET {change} WHERE "Id" = {entry.Id};""";
        string Copy(string columns, string values) =>
            $"""INSERT INTO {Events} ("Id", {Content}{columns}) SELECT 9000, {Content}{values} FROM {Events} WHERE "Id" = {one.Id};""";
        var aMoment = database == DatabaseKind.Postgres ? "interval '1 microsecond'" : "1";
        (string Sql, Tampering Kind, long? EventId)[] cases =
        [
            .. TextColumns.Select(column => (Set(one, $"\"{column}\" = 'edited'"), Tampering.Changed, (long?)one.Id)),
            (Set(one, $"\"At\" = \"At\" + {aMoment}"), Tampering.Changed, one.Id),
            (Set(one, "\"Actor\" = ''"), Tampering.Changed, one.Id),
            (Set(one, "\"Before\" = \"After\", \"After\" = NULL"), Tampering.Changed, one.Id),
            (Set(last, "\"Actor\" = 'x'") + Set(one, "\"Actor\" = 'x'"), Tampering.Changed, one.Id),
            ($"""DELETE FROM {Events} WHERE "Id" = {one.Id}""", Tampering.Removed, before.Id),
            ($"""DELETE FROM {Events} WHERE "Sequence" = 1""", Tampering.Removed, null),
            ($"DELETE FROM {Events}", Tampering.Removed, null),
            (cutTail, Tampering.Removed, one.Id),
            ($"""{cutTail}; DELETE FROM "AuditChain" """, Tampering.Removed, one.Id),
            ($"""{cutTail}; UPDATE "AuditChain" SET "Sequence" = {one.Sequence}, "Seal" = '{one.Seal}'""", Tampering.Removed, one.Id),
            (Copy("", ""), Tampering.Inserted, 9000),
            (Copy(""", "Signature", "Sequence", "Seal" """, """, "Signature", "Sequence", "Seal" """), Tampering.Inserted, 9000),
            (Copy(""", "Sequence", "Seal" """, $""", {last.Sequence + 1}, "Seal" """), Tampering.Inserted, 9000),
            ($"""DROP INDEX "IX_AuditEvents_Uid"; {Copy(""", "Uid", "Signature" """, """, "Uid", "Signature" """)}""", Tampering.Inserted, 9000),
            (Set(one, $"\"Sequence\" = {next.Sequence}") + Set(next, $"\"Sequence\" = {one.Sequence}"), Tampering.Moved, next.Id),
            (Set(one, "\"Id\" = 9000") + Set(next, $"\"Id\" = {one.Id}"), Tampering.Moved, 9000),
            ($"""DELETE FROM {Events} WHERE "Id" = {one.Id}; UPDATE {Events} SET "Sequence" = "Sequence" - 1 WHERE "Sequence" > {one.Sequence}""",
                Tampering.Moved, next.Id),
        ];
        foreach (var (sql, kind, eventId) in cases)
        {
            var fault = await FaultAfterAsync(site, sql, checkpoint: null);
            Assert.True((kind, eventId) == (fault?.Kind, fault?.EventId), $"{sql}\ngave {fault}");
        }

        // A restored backup is a sound log. Only a checkpoint from after it tells.
        var link = site.Services.GetRequiredService<AuditKeys>().LinkAfter(one.Seal!);
        var restore = $"""{cutTail}; UPDATE "AuditChain" SET "Sequence" = {one.Sequence}, "Seal" = '{one.Seal}', "Link" = '{link}'""";
        Assert.Null(await FaultAfterAsync(site, restore, checkpoint: null));
        Assert.StartsWith(
            $"5 events were removed after event {one.Id}", (await FaultAfterAsync(site, restore, intact.Checkpoint))?.Message);
        Assert.Equal(Tampering.Replaced, (await site.CheckAsync(Checkpoint.Of(one.Sequence!.Value, last.Seal!))).Fault?.Kind);
        Assert.Null((await site.CheckAsync(Checkpoint.Of(one.Sequence!.Value, one.Seal!))).Fault);

        // The sealer goes on, but blesses neither an inserted row nor a chain that was wound back.
        await site.SqlAsync(Copy("", ""));
        await site.WriteAsync(1);
        await site.SealedAsync();
        Assert.Null(
            await site.DbAsync(db => db.AuditEvents.Where(entry => entry.Id == 9000).Select(entry => entry.Sequence).SingleAsync(Ct)));
        Assert.Equal(9000, (await site.CheckAsync()).Fault?.EventId);
        await site.SqlAsync($"""DELETE FROM {Events} WHERE "Id" = 9000; {restore.Replace(link, one.Seal, StringComparison.Ordinal)}""");
        await site.WriteAsync(1);
        await site.SealedAsync();
        Assert.Contains($"at place {next.Sequence}", (await site.CheckAsync()).Fault?.Message);
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task Stripping_the_seals_to_have_the_rest_sealed_afresh_is_found_without_a_checkpoint(DatabaseKind database)
    {
        await using var site = await TestSite.StartAsync(database);
        await site.WriteAsync(5);
        await site.SealedAsync();
        await SealAsync(site);
        Assert.Null((await site.CheckAsync()).Fault);

        await site.InScopeAsync(async services =>
        {
            var db = services.GetRequiredService<UarDb>();
            await using var atOnce = await db.Database.BeginTransactionAsync(Ct);
            await db.Database.ExecuteSqlRawAsync(
                $"""DELETE FROM {Events} WHERE "Sequence" = 3; UPDATE {Events} SET "Sequence" = NULL, "Seal" = NULL; DELETE FROM "AuditChain" """,
                Ct);
            await atOnce.CommitAsync(Ct);
        });
        await SealAsync(site);

        var fault = (await site.CheckAsync()).Fault;
        Assert.Equal(Tampering.Replaced, fault?.Kind);
        Assert.Contains("wound back", fault?.Message);
    }

    [Fact]
    public async Task A_log_that_two_nodes_write_at_once_verifies_and_outlives_a_new_secret()
    {
        var (secret, newSecret) = (new string('a', 32), new string('b', 32));
        await using var one = await TestSite.StartAsync(
            new SiteSetup { Database = DatabaseKind.Postgres, Settings = { ["ENCRYPTION_SECRET"] = secret } });
        await using var two = await TestSite.StartAsync(
            new SiteSetup { Settings = { ["ENCRYPTION_SECRET"] = secret, ["DATABASE_URL"] = one.DatabaseUrl } });

        await one.InScopeAsync(async services =>
        {
            // These take their ids first and commit last. They also make the log longer than a batch of the sealer or the check.
            var (db, audit) = (services.GetRequiredService<UarDb>(), services.GetRequiredService<AuditLog>());
            await using var slow = await db.Database.BeginTransactionAsync(Ct);
            await db.Database.ExecuteSqlRawAsync("SET LOCAL idle_in_transaction_session_timeout = 0", Ct);
            for (var count = 0; count < 900; count++)
            {
                audit.Record("test.late", Target.All(Kinds.Settings));
            }

            await db.SaveChangesAsync(Ct);
            var writing = Task.WhenAll(one.WriteAsync(40), two.WriteAsync(40), one.WriteAsync(40), two.WriteAsync(40));
            while (!writing.IsCompleted)
            {
                await Task.WhenAll(SealAsync(one), SealAsync(two));
                Assert.Null((await two.CheckAsync()).Fault);
            }

            await writing;
            await one.SealedAsync();
            await slow.CommitAsync(Ct);
        });
        await one.SealedAsync();

        var report = await two.CheckAsync();
        Assert.Null(report.Fault);
        Assert.Equal(await one.DbAsync(db => db.AuditEvents.CountAsync(Ct)), report.Events);
        Assert.Equal(
            "test.late",
            await one.DbAsync(db => db.AuditEvents.OrderBy(entry => entry.Sequence).Select(entry => entry.Type).LastAsync(Ct)));

        await two.StopAsync();
        await one.RestartAsync(
            one.Setup with { Settings = new() { ["ENCRYPTION_SECRET"] = newSecret, ["FORMER_ENCRYPTION_SECRETS"] = secret } });
        await one.WriteAsync(1);
        await one.SealedAsync();
        Assert.Null((await one.CheckAsync(report.Checkpoint)).Fault);
        var newKeyOnly = new AuditKeys(() => [new SiteKey(newSecret).For("audit")]);
        Assert.Equal(Tampering.UnknownKey, (await one.DbAsync(db => new ChainCheck(db, newKeyOnly).RunAsync(null, Ct))).Fault?.Kind);
    }

    private static Task SealAsync(TestSite site) => site.InScopeAsync(services => services.GetRequiredService<SealEvents>().RunAsync(Ct));

    /// <summary>The change is rolled back, so one site serves every case.</summary>
    private static Task<ChainFault?> FaultAfterAsync(
        TestSite site, string sql,
        Checkpoint? checkpoint) => site.InScopeAsync(async services =>
    {
        var db = services.GetRequiredService<UarDb>();
        await using var undone = await db.Database.BeginTransactionAsync(Ct);
        await db.Database.ExecuteSqlRawAsync(sql, Ct);
        return (await services.GetRequiredService<ChainCheck>().RunAsync(checkpoint, Ct)).Fault;
    });
}
