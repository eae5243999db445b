using Microsoft.EntityFrameworkCore;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.Targets;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

internal enum Fate
{
    Approved,
    Revoked,
    Rejected,
}

/// <summary>One stranger's request, from the public form to its last mail.</summary>
internal sealed class Journey(Cluster cluster, int number, RepeatedCalls calls)
{
    private readonly string _email = $"{cluster.Domain.Unique($"p{number}")}@example.edu";
    private string? _acknowledgedRequest;
    private string? _acknowledgedDecision;

    public Fate Fate { get; } = (Fate)(number % Enum.GetValues<Fate>().Length);

    public IReadOnlyList<string> Mails => cluster.SubjectsOfDifferentMailsTo(_email);

    private SiteRecords Records => new(path => cluster.ReadAsync(cluster.Staff, path));

    private string Outcome => Fate == Fate.Rejected ? "rejected" : "approved";

    /// <param name="node">Where every try goes; any when null.</param>
    public async Task SubmitAsync(Node? node = null)
    {
        var (reply, repeated) = await calls.PostAsync(
            cluster.Stranger, "/api/forms/internal", new { name = "Ada Lovelace", email = _email }, _ => node);
        var id = reply.Expect(201)["requestId"];

        // The form hides from strangers that a request was there already, so a repeat may get an id that leads nowhere.
        _acknowledgedRequest = repeated ? null : id;
    }

    public Task<TestMail> FirstMailAsync() => cluster.WaitForMailAsync(_email, "/verify/");

    public async Task ContinueAsync()
    {
        await calls.AnswerAsync(cluster.Stranger, $"/api/verify/confirm?token={(await FirstMailAsync()).Token}", null);
        await cluster.WaitForMailAsync(Cluster.AdminEmail, _email);

        var task = await cluster.DbAsync(db => db.Tasks
            .SingleAsync(each => each.State == TaskState.Open
                && db.Requests.Any(request => request.Id == each.RequestId && request.Email == _email)));
        var answer = new { outcome = Outcome, comment = "Seen" };
        _acknowledgedDecision = (await calls.AnswerAsync(cluster.Staff, $"/api/tasks/{task.Id}/decision", answer))?["id"];
        await cluster.WaitForMailAsync(_email, Fate == Fate.Rejected ? "was not approved" : "/account/activate");

        if (Fate == Fate.Revoked)
        {
            var grant = Assert.Single(await Records.LiveGrantsAsync(_email));
            await calls.AnswerAsync(cluster.Staff, $"/api/grants/{grant.Id}/revoke", new { reason = "No longer needed" });
            await cluster.WaitForMailAsync(_email, "has ended");
        }
    }

    /// <summary>Once the queues are empty.</summary>
    public async Task CheckAsync()
    {
        var request = Assert.Single(await Records.RequestsAsync($"email={_email}"));
        Assert.Equal((_acknowledgedRequest ?? request.Id, Outcome), (request.Id, request.Status));

        var decision = Assert.Single(await Records.DecisionsAsync(request.Id));
        Assert.Equal((_acknowledgedDecision ?? decision.Id, Outcome), (decision.Id, decision.Outcome));

        var grants = await Task.WhenAll((await Records.GrantsOfRequestAsync(request.Id)).Select(Records.StateOfAsync));
        Assert.Equal(Fate switch { Fate.Approved => ["live"], Fate.Revoked => ["ended"], _ => [] }, grants);
        Assert.Equal(grants.Length, (await Records.AccountsOfAsync(_email)).Count);

        var entries = cluster.Domain.FindUsers($"(mail={_email})");
        Assert.Equal(grants.Length, entries.Length);
        var groups = entries.SelectMany(entry => cluster.Domain.Read(entry, "memberOf"));
        Assert.Equal((Fate == Fate.Approved ? cluster.LabGroups : []).Order(), groups.Order());

        var events = await cluster.DbAsync(
            db => db.AuditEvents.Where(each => each.TargetId == request.Id).Select(each => each.Type).ToListAsync());
        Assert.Single(events, "access_request.created");
        Assert.Single(events, "access_request.verified");
    }
}
