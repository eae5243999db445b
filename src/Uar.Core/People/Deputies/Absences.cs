using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Deputies;

/// <param name="Person">The absent person, with only their own roles and groups, so that delegation does not chain.</param>
public sealed record Absence(Principal Person, DateTimeOffset From);

[Scoped]
public sealed class Absences(UarDb db, Principals people, TimeProvider clock)
{
    private readonly Dictionary<string, Principal?> _looked = [];

    /// <summary>
    /// The people for whom this deputy stands in now. They are looked up once per request, so a lost role counts at once.
    /// </summary>
    public async Task<IReadOnlyList<Absence>> CoveredByAsync(Principal deputy, CancellationToken ct)
    {
        var ids = deputy.Ids;
        var periods = await db.Deputations.AsNoTracking().CurrentAt(clock.GetUtcNow())
            .Where(each => ids.Contains(each.DeputyId)).OrderBy(each => each.Absent).ToListAsync(ct);
        var absences = new List<Absence>();
        foreach (var period in periods)
        {
            if (!_looked.TryGetValue(period.AbsentId, out var absent))
            {
                absent = _looked[period.AbsentId] = await people.FindAsync(period.AbsentId, ct);
            }

            absences.AddRange(absent is null ? [] : [new Absence(absent, period.From)]);
        }

        return absences;
    }
}
