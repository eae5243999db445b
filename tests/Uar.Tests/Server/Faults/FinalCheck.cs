using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Incidents;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.Assignments;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

/// <summary>Checks, after the last fault, that nothing was lost, doubled or left open, and prints the run's figures.</summary>
internal sealed class FinalCheck(Cluster cluster, Traffic traffic, FaultLog log)
{
    public async Task RunAsync(IReadOnlyList<TimeSpan> takeovers)
    {
        log.Note("Everyone is done");
        await cluster.WaitUntilIdleAsync();
        log.Note("The queues are empty");

        // Uar looks again at a change that got no answer, so an assignment can be pending once more for a moment.
        await Eventually.PassesAsync(RequireTargetMatchesGrantsAsync, Cluster.Patience);
        await RequireJourneysCompleteAsync();
        await RequireNothingOpenAsync();
        await RequireAuditLogWholeAsync();
        RequireSharedWork();

        var mails = cluster.Smtp.Messages;
        log.Note($"A dead node's work went on after {takeovers.Min().TotalSeconds:0.0} to {takeovers.Max().TotalSeconds:0.0} s"
            + (cluster.Nodes.Count == 1 ? ", its new start included" : " on the other node; the target is 30 s"));
        log.Note($"All is there: {traffic.Journeys.Count} public requests, {traffic.PolicyJourneys.Count} grants in the target and "
            + $"{traffic.Reviews.Count} reviews after {traffic.Repeats} repeated calls, "
            + $"{mails.Count} mails of which {mails.DistinctBy(mail => mail.MessageId).Count()} differ");
        log.Note($"Nothing was lost, doubled or left open in {log.Total} injected faults: {log.ByPart}");
    }

    private async Task RequireTargetMatchesGrantsAsync()
    {
        Assert.Empty(await cluster.DbAsync(db => db.Assignments.Unconfirmed().Select(each => each.Reason).ToListAsync()));
        var resources = await cluster.DbAsync(db => db.Resources.ToListAsync());
        foreach (var key in resources.Where(resource => resource.Entitlements.Count > 0).Select(resource => resource.Key))
        {
            var holders = await cluster.DbAsync(db => db.Grants.Where(grant => grant.ResourceKey == key && grant.State == GrantState.Live)
                .Select(grant => grant.Holder!.Username).ToListAsync());
            Assert.Equal(holders.Order(), (await cluster.Target.MembersAsync(key)).Order());
        }
    }

    private async Task RequireJourneysCompleteAsync()
    {
        foreach (var journey in traffic.Journeys)
        {
            await journey.CheckAsync();
            Assert.Equal(traffic.Journeys.First(undisturbed => undisturbed.Fate == journey.Fate).Mails, journey.Mails);
        }

        foreach (var journey in traffic.PolicyJourneys)
        {
            await journey.CheckAsync();
        }

        foreach (var review in traffic.Reviews)
        {
            await review.CheckAsync();
        }

        var madeByTest = cluster.Admins.Count + traffic.Catalogue.Approvers.Count + traffic.PolicyJourneys.Count;
        Assert.Equal(traffic.Journeys.Count(journey => journey.Fate != Fate.Rejected), cluster.Domain.FindUsers().Length - madeByTest);
    }

    private async Task RequireNothingOpenAsync()
    {
        Assert.Empty(await cluster.DbAsync(
            db => db.Incidents.Where(each => each.State != IncidentState.Resolved).Select(each => each.Cause).ToListAsync()));
        Assert.Empty(await cluster.DbAsync(
            db => db.Tasks.Where(task => task.State == TaskState.Open).Select(task => task.Name).ToListAsync()));
        Assert.Empty(await cluster.DbAsync(db => db.Grants
            .Where(grant => grant.State == GrantState.Ended ? grant.RemovedAt == null : grant.ConfirmedAt == null)
            .Select(grant => grant.RequestId).ToListAsync()));
    }

    private async Task RequireAuditLogWholeAsync()
    {
        await Eventually.PassesAsync(
            async () => Assert.False(await cluster.DbAsync(db => db.AuditEvents.AnyAsync(each => each.Sequence == null))),
            Cluster.Patience);
        var chain = await cluster.VerifyAuditLogAsync();
        Assert.Null(chain.Fault);
        Assert.True(chain.Events > traffic.Journeys.Count, $"The audit log has only {chain.Events} events.");
    }

    /// <summary>Each mail is a job, and names the node that ran it. The least share is small, as the faults hit nodes unevenly.</summary>
    private void RequireSharedWork()
    {
        var senders = cluster.Smtp.Messages.DistinctBy(mail => mail.MessageId).Select(mail => mail.From[0].Name).ToList();
        foreach (var node in cluster.Nodes)
        {
            var sent = senders.Count(name => name == node.Name);
            log.Note($"{node.Url} ran {sent} of the {senders.Count} mail jobs");
            Assert.True(sent >= senders.Count / 20, $"{node.Url} did less than a twentieth of the work.");
        }
    }
}
