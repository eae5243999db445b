using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Reviews;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;

namespace Uar.Server.Demo;

/// <summary>
/// Creates sample requests through the real operations. All requesters are signed in and the clock does not move, so the tour, which
/// follows the newest anonymous request, is not disturbed.
/// </summary>
public sealed class SampleHistory(
    DemoSite demo, UarDb db, IDirectory directory, IDirectoryChanges changes, AuditLog audit, IServiceScopeFactory scopes)
{
    private const string Loaded = "demo.history_loaded";
    private const string LabKey = "optics-lab";
    private const string LabOwner = "sponsor";

    private static readonly SemaphoreSlim OneAtATime = new(1);

    private static readonly Story[] Stories =
    [
        Sponsored("student", "Sam Student", "sponsor", Ending.Approved, "Economics", "Replicating a study of regional house prices."),
        Sponsored("praman", "Priya Raman", "sponsor", Ending.Approved, "Finance", "Order-book simulations for a joint paper."),
        Sponsored("tnovak", "Tomas Novak", "sponsor", Ending.Approved, "Marketing", "Topic models over ten years of product reviews."),
        Sponsored("student2", "Sasha Student", "sponsor2", Ending.Waiting, "Accounting", "Parsing annual reports for a thesis."),
        Temporary("nhaddad", "Noor Haddad", Ending.Approved, "PT8H", "Trace failed enrolment payments", "It happens only in production."),
        Temporary("student", "Sam Student", Ending.Shortened, "PT12H", "Check the timetable import", "It skipped two departments."),
        Temporary("fokafor", "Felix Okafor", Ending.Waiting, "PT4H", "Profile the slow course search", "Staging has too little data."),
        Temporary("student2", "Sasha Student", Ending.Rejected, "PT24H", "Copy data for a class project", "I want realistic records."),
        Temporary("tnovak", "Tomas Novak", Ending.Withdrawn, "PT2H", "Look up a lost export", "It may still be in the job log."),
        Temporary("fokafor", "Felix Okafor", Ending.GivenBack, "PT3H", "Verify the library migration", "The row counts look wrong."),
        Temporary("praman", "Priya Raman", Ending.Revoked, "PT6H", "Read the billing audit trail", "A grant was charged twice."),
    ];

    private static readonly Story[] LabStories =
    [
        Lab("praman", "Priya Raman", Ending.Approved, "P60D", "Thesis measurements", "I need the interferometer for chapter three."),
        Lab("tnovak", "Tomas Novak", Ending.Approved, "P30D", "Calibrate a sensor", "Our own bench has no stable source."),
        Lab(
            "nhaddad", "Noor Haddad", Ending.Approved, "P180D",
            "Teach the spring course", "I set up and supervise the weekly experiments."),
    ];

    private enum Ending
    {
        Waiting,
        Approved,
        Shortened,
        Rejected,
        Withdrawn,
        GivenBack,
        Revoked,
    }

    /// <summary>False on a real directory, which has no sample people.</summary>
    public bool IsPossible => demo.Accounts.Count > 0;

    public Task<bool> IsLoadedAsync(CancellationToken ct) => db.AuditEvents.AnyAsync(entry => entry.Type == Loaded, ct);

    /// <summary>Cannot be cancelled: a visitor who leaves the page must not be left with half a history.</summary>
    public async Task LoadAsync()
    {
        var ct = CancellationToken.None;
        await OneAtATime.WaitAsync(ct);
        try
        {
            if (!IsPossible || await IsLoadedAsync(ct))
            {
                throw RefusalException.Conflict(
                    IsPossible ? "The sample history is loaded already." : "Sample history needs the built-in directory.");
            }

            foreach (var story in Stories)
            {
                await PlayAsync(story, ct);
            }

            await PlayLabAsync(ct);
            await audit.RecordAloneAsync(Loaded, Target.All(Kinds.Settings), new { requests = Stories.Length + LabStories.Length }, ct);
        }
        finally
        {
            OneAtATime.Release();
        }
    }

    private static Story Sponsored(string username, string name, string sponsor, Ending ending, string department, string description) =>
        new(username, name, "sponsored", sponsor, ending,
            new()
            {
                ["resource"] = ["research-cluster"],
                ["sponsor"] = [sponsor],
                ["department"] = [department],
                ["description"] = [description],
            });

    private static Story Temporary(string username, string name, Ending ending, string duration, string purpose, string why) =>
        new(username, name, "temporary", "approver", ending,
            new() { ["resource"] = ["prod-read"], ["duration"] = [duration], ["purpose"] = [purpose], ["justification"] = [why] });

    private static Story Lab(string username, string name, Ending ending, string duration, string purpose, string why) =>
        new(username, name, "temporary", LabOwner, ending,
            new() { ["resource"] = [LabKey], ["duration"] = [duration], ["purpose"] = [purpose], ["justification"] = [why] });

    /// <summary>A resource with an owner and two stages, and a review of it that is half answered.</summary>
    private async Task PlayLabAsync(CancellationToken ct)
    {
        if (await db.Resources.AnyAsync(resource => resource.Key == LabKey, ct))
        {
            return;
        }

        var lab = new ResourceChanges(
            LabKey, "Optics lab", "The laser benches and their instrument computers.", "temporary", [BuiltInNames.Group(LabKey)],
            LongestDuration: "P1Y", MakeGroups: true, Owners: [Audience.User(LabOwner)],
            Policy: new() { Stages = [new("owner", [Who.Owners]), new("safety", [Audience.Role(Roles.Faculty)], LongerThan: "P90D")] });
        await AsAsync<SaveResource>("admin", save => save.RunAsync(key: null, lab, ct), ct);
        foreach (var story in LabStories)
        {
            await PlayAsync(story, ct);
        }

        // Adds one member by an admin's direct grant, and one straight to the group, without a grant.
        var account = (await directory.FindByUsernameAsync("fokafor", ct))!;
        await AsAsync<IServiceProvider>("admin", services => services.GetRequiredService<UnitOfWork>().RunAsync(
            async () => await services.GetRequiredService<DirectGrants>().GiveAsync(
                account, new DirectOrder(LabKey, "P60D", "Repairs the spectrometer"),
                await services.GetRequiredService<Caller>().PrincipalAsync(ct), ct),
            ct), ct);
        var group = (await directory.FindGroupAsync(BuiltInNames.Group(LabKey), ct))!;
        await changes.AddMemberAsync(group.Id, (await directory.FindByUsernameAsync("student2", ct))!.Id, ct);

        var id = "";
        var order = new ReviewOrder(
            "Lab and cluster review", [LabKey, "research-cluster"], [Who.Owners, Who.Sponsor], "P14D", Choices.Keep, "P6M");
        await AsAsync<OpenReview>("admin", async open => id = await open.RunAsync(order, ct), ct);
        var first = await db.ReviewItems.Where(item => item.ReviewId == id && item.ResourceKey == LabKey && item.Username == "praman")
            .Select(item => item.Id).FirstOrDefaultAsync(ct);
        await AsAsync<DecideReview>(LabOwner, decide => decide.RunAsync(id, [new(first, Choices.Keep)], ct), ct);
    }

    private async Task PlayAsync(Story story, CancellationToken ct)
    {
        if (await directory.FindByUsernameAsync(story.Username, ct) is null)
        {
            var person = new NewAccount(story.Username, story.Name, $"{story.Username}@{DemoSite.Domain}", "Sample account");
            await changes.SetEnabledAsync((await changes.CreateAccountAsync(person, ct)).Id, enabled: true, ct);
        }

        var id = "";
        await AsAsync<SubmitRequest>(
            story.Username, async submit => id = (await submit.RunAsync(story.Form, story.Answers, null, ct)).RequestId, ct);

        // No task is open if the demo's visitor has made and answered this request already.
        var taskId = await db.Tasks.Where(task => task.RequestId == id && task.ClosedAt == null)
            .Select(task => task.Id).FirstOrDefaultAsync(ct);
        if (story.Ending == Ending.Waiting || taskId is null)
        {
            return;
        }

        if (story.Ending == Ending.Withdrawn)
        {
            await AsAsync<WithdrawRequest>(story.Username, withdraw => withdraw.RunAsync(id, ct), ct);
            return;
        }

        var answer = story.Ending switch
        {
            Ending.Rejected => new Answer(Outcomes.Rejected, "Production data is not for coursework. Use the anonymised copy on staging."),
            Ending.Shortened => new Answer(Outcomes.Approved, "Four hours should do. Ask again if not.", new RequestTerms("PT4H")),
            _ => new Answer(Outcomes.Approved, RequesterId: story.Username),
        };
        await AsAsync<DecideTask>(story.Approver, decide => decide.RunAsync(taskId, answer, ct), ct);
        if (story.Ending is Ending.GivenBack or Ending.Revoked
            && await db.Grants.Where(grant => grant.CurrentRequestId == id).Select(grant => grant.Id).SingleOrDefaultAsync(ct) is { } grantId)
        {
            var (actor, reason) = story.Ending == Ending.Revoked ? (story.Approver, "Finance found the cause.") : (story.Username, null);
            await AsAsync<RevokeGrant>(actor, revoke => revoke.RunAsync(grantId, reason, ct), ct);
        }
    }

    private async Task AsAsync<TOperation>(string username, Func<TOperation, Task> act, CancellationToken ct)
        where TOperation : notnull
    {
        await using var scope = scopes.CreateAsyncScope();
        var account = await directory.FindByUsernameAsync(username, ct) ?? throw RefusalException.NotFound("sample account");
        var persons = scope.ServiceProvider.GetRequiredService<PersonStore>();
        await scope.ServiceProvider.GetRequiredService<UnitOfWork>().RunAsync(() => persons.FindOrAddAsync(account, ct), ct);
        var caller = scope.ServiceProvider.GetRequiredService<Caller>();
        caller.Identify(account.Username, account.Id);
        caller.Channel = Channels.Web;
        await act(scope.ServiceProvider.GetRequiredService<TOperation>());
    }

    private sealed record Story(
        string Username, string Name, string Form, string Approver, Ending Ending, Dictionary<string, IReadOnlyList<string>> Answers);
}
