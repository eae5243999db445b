using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>Caches whether a restore hold may be on, to spare the converger a query. This is safe, as a restore needs a restart.</summary>
public sealed class RestoreWatch
{
    public bool MayBeHeld { get; set; }
}

/// <summary>
/// Pauses provisioning after a restore from backup, as the ledger may hold access that was revoked since. Until an admin has reviewed the
/// differences, nothing is given and no member without a grant is removed. Grants still end.
/// </summary>
[Scoped]
public sealed class RestoreHold(UarDb db, UnitOfWork work, RestoreWatch watch, WaitingJobs later, AuditLog audit, TimeProvider clock)
{
    private const string Restored = SiteFacts.Restored;
    private const string Place = "database";

    /// <summary>When the hold began. Null when there is none.</summary>
    public async Task<DateTimeOffset?> SinceAsync(CancellationToken ct)
    {
        var since = watch.MayBeHeld ? await db.FactAsync(Restored, ct) : null;
        watch.MayBeHeld &= since is not null;
        return since is null ? null : DateTimeOffset.Parse(since, CultureInfo.InvariantCulture);
    }

    /// <summary>Detects a restore at start-up: PostgreSQL gives tables that were loaded from a dump new object ids.</summary>
    public async Task NoticeAsync(CancellationToken ct)
    {
        if (db.Database.IsNpgsql() && await PlaceAsync(ct) is var place && await db.FactAsync(Place, ct) is var known && known != place)
        {
            await (known is null ? Task.CompletedTask : BeginAsync(ct));
            await work.RunAsync(() => db.NoteFactAsync(Place, place, ct), ct);
        }

        watch.MayBeHeld = await db.FactAsync(Restored, ct) is not null;
    }

    /// <summary>
    /// Starts the hold. It deletes sessions and tokens and spends links (except status and verification links), as those that were ended or
    /// used since the backup would work again.
    /// </summary>
    public async Task BeginAsync(CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        await db.Sessions.ExecuteDeleteAsync(ct);
        await db.ClientTokens.ExecuteDeleteAsync(ct);
        await db.PersonalTokens.ExecuteDeleteAsync(ct);
        await db.DeviceSignIns.ExecuteDeleteAsync(ct);
        await db.Links.Where(link => link.SpentAt == null && link.Purpose != LinkPurpose.Status && link.Purpose != LinkPurpose.Verify)
            .ExecuteUpdateAsync(set => set.SetProperty(link => link.SpentAt, now), ct);
        await work.RunAsync(
            async () =>
            {
                await db.NoteFactAsync(Restored, now.ToString("O", CultureInfo.InvariantCulture), ct);
                audit.Record("site.restored", Target.All(Kinds.Drift));
                later.Add(new MailAudience([Audience.Role(Roles.Admin)], "site-restored", RequestId: null));
            },
            ct);
        watch.MayBeHeld = true;
    }

    /// <summary>Ends the hold, inside the caller's unit of work.</summary>
    public async Task LiftAsync(CancellationToken ct) =>
        db.SiteFacts.RemoveRange(await db.SiteFacts.Where(fact => fact.Name == Restored).ToListAsync(ct));

    /// <summary>
    /// Identifies this copy of the database by a table's object id. Two new servers can assign the same one, so the server's system
    /// identifier is added where we may read it.
    /// </summary>
    private async Task<string> PlaceAsync(CancellationToken ct)
    {
        var table = await db.Database.SqlQuery<string>($"""SELECT '"SiteFacts"'::regclass::oid::text AS "Value" """).SingleAsync(ct);
        var mayRead = await db.Database.SqlQuery<bool>($"""SELECT has_function_privilege('pg_control_system()', 'execute') AS "Value" """)
            .SingleAsync(ct);
        var server = db.Database.SqlQuery<string>($"""SELECT system_identifier::text AS "Value" FROM pg_control_system()""");
        return mayRead ? $"{await server.SingleAsync(ct)}/{table}" : table;
    }
}
