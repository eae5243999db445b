using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Terms;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Grants;

/// <summary>Gives a resource's live and scheduled grants the groups that it has now, and has the directory follow.</summary>
[JobName("grants.regroup")]
public sealed record RegroupGrants(string ResourceKey) : IJob
{
    string? IJob.RequestId => null;

    string IJob.Queue => Queues.Steps;
}

internal sealed class RegroupGrantsHandler(
    UarDb db, UnitOfWork work, DomainEvents events, TermExpressions expressions, AuditLog audit, SiteSettings site) : JobHandler<RegroupGrants>
{
    private const int Batch = 50;

    protected override async Task RunAsync(RegroupGrants job, CancellationToken ct)
    {
        var terms = await TermCalendar.ReadAsync(db, site.TimeZone, ct);
        var grants = db.Grants.Where(grant => grant.ResourceKey == job.ResourceKey && grant.State != GrantState.Ended);
        foreach (var ids in (await grants.Select(grant => grant.Id).ToListAsync(ct)).Chunk(Batch))
        {
            await work.RunAsync(
                async () =>
                {
                    // Races with a further edit, whose own job could otherwise be overtaken by this one.
                    var resource = await db.Resources.SingleAsync(each => each.Key == job.ResourceKey, ct);
                    resource.Touch();
                    foreach (var grant in await grants.Include(each => each.Account).Where(each => ids.Contains(each.Id)).ToListAsync(ct))
                    {
                        var groups = Grant.Narrow(expressions.GroupsOf(resource, terms.At(grant.From)), grant.OnlyGroups);
                        await RegroupAsync(grant, groups, resource.Groups, ct);
                    }
                },
                ct);
        }
    }

    protected override Task<FailedJob?> GiveUpAsync(RegroupGrants job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The grants of '{job.ResourceKey}' do not have its new groups yet"));

    private async Task RegroupAsync(Grant grant, List<string> groups, List<string> asWritten, CancellationToken ct)
    {
        if (groups.SequenceEqual(grant.Groups))
        {
            return;
        }

        audit.Record("grant.regrouped", grant.Target, new { grant.Person, groups }, new { grant.Person, groups = grant.Groups });
        if (grant is { State: GrantState.Live, Account: { } account })
        {
            account.Touch();
            await events.PublishAsync(new GrantRegrouped(grant, [.. grant.Groups.Except(groups)]), ct);
        }

        grant.Groups = groups;
        grant.TermGroups.Clear();
        grant.TermGroups.AddRange(groups.Except(asWritten));
    }
}
