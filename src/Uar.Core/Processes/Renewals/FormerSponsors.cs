using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Renewals;

/// <summary>Gives the admins the open renewals whose sponsor has lost the role or the account.</summary>
[Scoped]
public sealed class FormerSponsors(UarDb db, UnitOfWork work, Principals people, AdminFallback admins, TimeProvider clock)
{
    /// <param name="announced">
    /// The tasks to check, whose notice the caller sends. Null checks every open renewal, and mails the admins.
    /// </param>
    public async Task HandOverAsync(IReadOnlyList<string>? announced, CancellationToken ct)
    {
        var tasks = db.OpenRenewals(clock.GetUtcNow())
            .Where(task => task.Audiences.Any(audience => audience.Name == "person:" + task.Request!.SponsorId));
        tasks = announced is null ? tasks : tasks.Where(task => announced.Contains(task.Id));
        var former = new List<string>();
        foreach (var sponsor in await tasks.Select(task => task.Request!.SponsorId!).Distinct().ToListAsync(ct))
        {
            if (!await people.WasLastKnownAsAsync(sponsor, Roles.Sponsor, ct))
            {
                former.Add(sponsor);
            }
        }

        if (former.Count > 0)
        {
            var orphans = tasks.Where(task => former.Contains(task.Request!.SponsorId!))
                .Include(task => task.Instance).Include(task => task.Request).Include(task => task.Audiences);
            await work.RunAsync(async () => (await orphans.ToListAsync(ct)).ForEach(task => HandOver(task, ask: announced is null)), ct);
        }
    }

    private void HandOver(HumanTask task, bool ask)
    {
        var request = task.Request!;
        task.Audiences.RemoveAll(audience => audience.Name == Audience.Person(request.SponsorId!));
        admins.HandOver(request, task.Instance!, task, $"{request.Sponsor} is no longer a sponsor", ask);
    }
}
