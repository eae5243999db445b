using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;

namespace Uar.Server.Commands;

// Tries the targets, and Uar's rights in them.
internal sealed partial class Doctor
{
    /// <summary>The directory has been tried above, and the VPN records are part of the database.</summary>
    private async IAsyncEnumerable<Diagnosis> ExamineTargetsAsync([EnumeratorCancellation] CancellationToken ct)
    {
        const string Remedy = "Check the target's URL and certificates in the settings, and that this machine may reach it.";
        await using var scope = services.CreateAsyncScope();
        var db = scope.ServiceProvider.GetRequiredService<UarDb>();
        var connectors = scope.ServiceProvider.GetRequiredService<Uar.Core.Provisioning.Targets.Connectors>();
        foreach (var connector in connectors.All.Where(each => each.Key is not (TargetKeys.Directory or TargetKeys.Vpn)))
        {
            var needs = settings.Targets.FirstOrDefault(target => target.Key == connector.Key)?.Setting ?? "HTTP_ENDPOINT_";
            var finding = await TryAsync("Targets", needs, Remedy, async () =>
            {
                await connector.CheckAsync(ct);
                return connector.IsReadBack
                                        ? $"{connector.Title} answers.{(_hasTables ? null : " No entitlement was tried, as this site has no resources yet.")}"
                                        : $"{connector.Title} shows no fault. Nothing was sent, so only a grant tries its secret.";
            });
            yield return finding;
            if (finding.Health == Health.Good && _hasTables && connector is ClientConnector named)
            {
                foreach (var entitlement in await GivenAtAsync(named.Key, db, ct))
                {
                    yield return await TryAsync(
                        "Targets", needs, "The target's page in docs/targets lists the rights that Uar needs.", async () =>
                    {
                        await named.CheckAsync(entitlement, ct);
                        return $"Uar may give {entitlement.Label}.";
                    });
                }
            }
        }

        if (_hasTables && await db.FactAsync(SiteFacts.Restored, ct) is not null)
        {
            var page = $"{settings.Core.Site.Url}/admin/restore";
            yield return new Diagnosis(
                Health.Failing, "Targets", "The site was restored, and gives no access.", $"See the differences at {page}.");
        }

        var counts = _hasTables ? await db.Assignments.CountUnconfirmed(TimeProvider.System.GetUtcNow()).ToListAsync(ct) : [];
        var stuck = counts.Where(count => count.Late > 0 || count.State == AssignmentState.Blocked);
        foreach (var target in stuck.GroupBy(count => count.Target))
        {
            var blocked = target.Where(count => count.State == AssignmentState.Blocked).Sum(count => count.Count);
            var message = $"{connectors.TitleOf(target.Key)}: {blocked} blocked, {target.Sum(count => count.Late)} late to be removed.";
            yield return new Diagnosis(Health.Doubtful, "Targets", message, $"{settings.Core.Site.Url}/admin/targets says why.");
        }
    }

    private static async Task<List<Entitlement>> GivenAtAsync(string target, UarDb db, CancellationToken ct)
    {
        var given = (await db.Resources.AsNoTracking().ToListAsync(ct)).SelectMany(resource => resource.Entitlements)
            .Select(each => each.Id).ToHashSet();
        return (await db.Entitlements.AsNoTracking().Where(each => each.Target == target).ToListAsync(ct))
            .FindAll(each => given.Contains(each.Id));
    }
}
