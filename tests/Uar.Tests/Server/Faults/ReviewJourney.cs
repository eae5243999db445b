using Microsoft.EntityFrameworkCore;
using Uar.Core.Processes.Reviews;

namespace Uar.Tests.Server.Faults;

/// <summary>A review of a resource that two people hold. The reviewer keeps one's access and ends the other's.</summary>
internal sealed class ReviewJourney(
    Cluster cluster, Catalogue catalogue, BriefFaults faults, RepeatedCalls calls, string resource, PolicyJourney kept, PolicyJourney ended)
{
    private readonly string _name = $"Review of {resource}";
    private string _id = "";

    private Approver Reviewer => catalogue.Approvers[0];

    public async Task RunAsync()
    {
        await catalogue.OfferAsync(resource);
        await Task.WhenAll(kept.RunAsync(resource), ended.RunAsync(resource));

        string[] resources = [resource], reviewers = [$"user:{Reviewer.Username}"];
        var order = new { name = _name, resources, reviewers, due = "P14D", onSilence = "keep" };
        await calls.CreateAsync(cluster.Staff, "/api/reviews", order, async () => (await ReviewsAsync()).Count > 0);
        _id = Assert.Single(await ReviewsAsync()).Id;

        var rows = (await cluster.ReadAsync(Reviewer.Client, $"/api/reviews/{_id}/items")).Expect(200).Json["items"]!.AsArray()
            .ToDictionary(row => $"{row!["person"]}", row => $"{row!["id"]}");
        await Task.WhenAll(
            AnswerTwiceAsync(rows[kept.Username], Choices.Keep),
            faults.WithTargetBrokenAsync(() => AnswerTwiceAsync(rows[ended.Username], Choices.End)));
    }

    /// <summary>Once the queues are empty.</summary>
    public async Task CheckAsync()
    {
        Assert.NotNull(Assert.Single(await ReviewsAsync()).ClosedAt);
        var rows = await cluster.DbAsync(db => db.ReviewItems.Where(row => row.ReviewId == _id).ToListAsync());
        Assert.Equal(
            [$"{ended.Username} end Answer", $"{kept.Username} keep Answer"],
            rows.OrderBy(row => row.Choice).Select(row => $"{row.Username} {row.Choice} {row.SettledBy}"));

        var events = await cluster.DbAsync(
            db => db.AuditEvents.Where(each => each.TargetId == _id).Select(each => each.Type).ToListAsync());
        Assert.Equal(["review.closed", "review.decided", "review.decided", "review.opened"], events.Order());
    }

    /// <summary>Sends the same answer to two nodes at once, as from two tabs.</summary>
    private async Task AnswerTwiceAsync(string itemId, string choice)
    {
        var body = new { decisions = new[] { new { itemId, choice } } };
        var answers = await Task.WhenAll(new[] { cluster.Nodes[0], cluster.Nodes[^1] }.Select(
            node => calls.PostAsync(Reviewer.Client, $"/api/reviews/{_id}/decisions", body, RepeatedCalls.FirstTo(node))));
        var taken = answers.Count(answer => answer.Reply.Expect(200).Json["results"]![0]!["error"] is null);

        // The reply that said so may have been lost.
        Assert.InRange(taken, answers.Any(answer => answer.Repeated) ? 0 : 1, 1);
    }

    private Task<List<Review>> ReviewsAsync() => cluster.DbAsync(db => db.Reviews.Where(review => review.Name == _name).ToListAsync());
}
