using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Processes.Tasks;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

internal enum PolicyFate
{
    KeptByReview,
    EndedByReview,
    Revoked,
    Expired,

    /// <summary>Asks for two resources that conflict, whose last approvals reach two nodes at once.</summary>
    Raced,
}

/// <summary>A signed-in person's request for a role in the target, through both stages of its policy.</summary>
internal sealed class PolicyJourney(
    Cluster cluster, Catalogue catalogue, BriefFaults faults, RepeatedCalls calls, int number, PolicyFate fate)
{
    private const string Approved = "Your request is approved";
    private const string Rejected = "Your request was not approved";

    private readonly List<string> _requests = [];

    public string Username { get; } = cluster.Domain.Unique($"m{number}");

    public PolicyFate Fate => fate;

    private string Email => $"{Username}@example.edu";

    public async Task RunAsync(params string[] resources)
    {
        await AskAsync(resources);
        foreach (var approver in catalogue.Approvers)
        {
            var tasks = await Task.WhenAll(_requests.Select(request => OpenTaskAsync(request, approver.Stage)));
            await calls.HesitateAsync();
            Task ApproveAsync() => Task.WhenAll(tasks.Select((task, index) => calls.AnswerNowAsync(
                approver.Client, $"/api/tasks/{task}/decision", new { outcome = "approved" },
                RepeatedCalls.FirstTo(cluster.Nodes[(number + index) % cluster.Nodes.Count]))));
            var isLast = approver == catalogue.Approvers[^1];
            await (isLast && fate == PolicyFate.Revoked ? faults.WithTargetBrokenAsync(ApproveAsync) : ApproveAsync());
        }

        if (fate == PolicyFate.Expired)
        {
            // No mail is sure to come, as the time may be up before the target has confirmed the grant.
            await Eventually.PassesAsync(async () => Assert.Equal(GrantState.Ended, (await GrantAsync()).State), Cluster.Patience);
            return;
        }

        await cluster.WaitForMailAsync(Email, Approved);
        var grant = await GrantAsync();
        Assert.Contains(Username, await cluster.Target.MembersAsync(grant.ResourceKey));
        if (fate == PolicyFate.Revoked)
        {
            await faults.WithTargetBrokenAsync(
                () => calls.AnswerNowAsync(cluster.Staff, $"/api/grants/{grant.Id}/revoke", new { reason = "No longer needed" }));
        }
    }

    /// <summary>Once the queues are empty.</summary>
    public async Task CheckAsync()
    {
        var requests = await cluster.DbAsync(db => db.Requests.Where(each => each.Email == Email).ToListAsync());
        Assert.Equal(_requests.Order(), requests.Select(request => request.Id).Order());

        var grant = await GrantAsync();
        foreach (var request in requests)
        {
            Assert.Equal(request.Id == grant.RequestId ? "approved" : "rejected", request.Status);
            var decisions = await cluster.DbAsync(db => db.Decisions.Where(each => each.RequestId == request.Id).ToListAsync());
            Assert.Equal(
                catalogue.Approvers.Select(approver => $"{approver.Stage} {approver.Username} approved"),
                decisions.OrderBy(each => each.At).Select(each => $"{each.Stage} {each.Decider} {each.Outcome}"));
        }

        var stays = fate is PolicyFate.KeptByReview or PolicyFate.Raced;
        var endsEarly = fate is PolicyFate.EndedByReview or PolicyFate.Revoked;
        Assert.Equal((stays ? GrantState.Live : GrantState.Ended, endsEarly), (grant.State, grant.EndedEarly));
        var events = await cluster.DbAsync(
            db => db.AuditEvents.Where(each => each.TargetId == grant.Id).Select(each => each.Type).ToListAsync());
        Assert.Equal(stays ? ["grant.started"] : ["grant.ended", "grant.started"], events.Order());

        var mails = cluster.SubjectsOfDifferentMailsTo(Email);
        var ended = $"Your access to The {grant.ResourceKey} role has ended";
        Assert.Equal(
            fate switch
            {
                PolicyFate.KeptByReview => [Approved],
                PolicyFate.Raced => [Approved, Rejected],
                PolicyFate.Expired => mails.Distinct(),
                _ => [ended, Approved],
            },
            mails);
    }

    private async Task AskAsync(string[] resources)
    {
        cluster.Domain.AddUser(Username, Email);
        await cluster.Target.Bare.AddUserAsync(Username);
        using var client = cluster.NewClient();
        await cluster.SignInAsync(client, Username);
        foreach (var resource in resources)
        {
            var duration = fate == PolicyFate.Expired ? "PT4S" : "P1D";
            var (reply, _) = await calls.PostAsync(
                client, "/api/forms/temporary", new { resource, purpose = "Debugging", justification = "An outage", duration });
            _requests.Add(reply.Expect(201)["requestId"]!);
        }
    }

    private Task<string> OpenTaskAsync(string request, string stage) => cluster.DbAsync(async db => Assert.Single(
        await db.Tasks.Where(task => task.RequestId == request && task.Stage == stage && task.State == TaskState.Open).ToListAsync()).Id);

    /// <summary>The person's only grant.</summary>
    private async Task<Grant> GrantAsync() =>
        Assert.Single(await cluster.DbAsync(db => db.Grants.Where(grant => grant.Holder!.Email == Email).ToListAsync()));
}
