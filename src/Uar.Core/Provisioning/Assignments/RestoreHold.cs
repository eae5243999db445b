using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>Spares the converger a query on every site that was not restored. A restore is always followed by a start.</summary>
public sealed class RestoreWatch
{
    public bool MayBeHeld { get; set; }
}

/// <summary>
/// A restored ledger still holds access that was revoked after its backup. So from a restore until an admin has seen the differences,
/// nothing is given, and no member without a grant is removed. Grants still end.
/// </summary>
[Scoped]
public sealed class RestoreHold(UarDb db, UnitOfWork work, RestoreWatch watch, WaitingJobs later, AuditLog audit, TimeProvider clock)
{
    private const string Restored = SiteFacts.Restored;
    private const string Place = "database";

    /// <summary>Null unless the hold is on.</summary>
    public async Task<DateTimeOffset?> SinceAsync(CancellationToken ct)
    {
        var since = watch.MayBeHeld ? await db.FactAsync(Restored, ct) : null;
        watch.MayBeHeld &= since is not null;
        return since is null ? null : DateTimeOffset.Parse(since, CultureInfo.InvariantCulture);
    }

    /// <summary>
    /// At each start. Tables that were loaded from a dump have new ids in PostgreSQL, so nobody has to remember to say so.
    /// </summary>
    public async Task NoticeAsync(CancellationToken ct)
    {
        if (db.Database.IsNpgsql() && await PlaceAsync(ct) is var place && await db.FactAsync(Place, ct) is var known && known != place)
        {
            await (known is null ? Task.CompletedTask : BeginAsync(ct));
            await work.RunAsync(() => db.NoteFactAsync(Place, place, ct), ct);
        }

        watch.MayBeHeld = await db.FactAsync(Restored, ct) is not null;
    }

    /// <summary>Sessions, tokens and links that were ended or used since the backup would work again, so all of them go.</summary>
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

    /// <summary>Inside the caller's unit of work.</summary>
    public async Task LiftAsync(CancellationToken ct) =>
        db.SiteFacts.RemoveRange(await db.SiteFacts.Where(fact => fact.Name == Restored).ToListAsync(ct));

    /// <summary>Two new servers hand out the same ids, so the server's own counts too, where we may read it.</summary>
    private async Task<string> PlaceAsync(CancellationToken ct)
    {
        var table = await db.Database.SqlQuery<string>($"""SELECT '"SiteFacts"'::regclass::oid::text AS "Value" """).SingleAsync(ct);
        var mayRead = await db.Database.SqlQuery<bool>($"""SELECT has_function_privilege('pg_control_system()', 'execute') AS "Value" """)
            .SingleAsync(ct);
        var server = db.Database.SqlQuery<string>($"""SELECT system_identifier::text AS "Value" FROM pg_control_system()""");
        return mayRead ? $"{await server.SingleAsync(ct)}/{table}" : table;
    }
}
