using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Bulk.Sync;
using Uar.Core.People.Persons;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Tests.Support.Internals;

/// <summary>Fills long lists straight in the database, where making each row through the API would take too long.</summary>
internal static class ManyRows
{
    /// <summary>Completed disablings, a second apart and in this order.</summary>
    public static Task AddLifecycleActionsAsync(TestSite site, IReadOnlyList<string> usernames)
    {
        var first = site.Clock.GetUtcNow().AddSeconds(-usernames.Count);
        var batch = new LifecycleBatch { Description = "Left", State = BatchState.Completed };
        return Planted.AddAsync(site, usernames.Select((username, index) => new LifecycleAction
        {
            Type = "disable_ad",
            Username = username,
            Reason = "Left",
            Batch = batch,
            State = BatchRowState.Done,
            RequestedBy = "admin",
            Admin = "admin",
            CreatedAt = first.AddSeconds(index),
            UpdatedAt = first.AddSeconds(index),
            DueAt = first.AddSeconds(index),
        }));
    }

    /// <summary>Pending records for the External portal.</summary>
    public static Task AddVpnRecordsAsync(TestSite site, IEnumerable<string> usernames, string name) => Planted.AddAsync(
        site,
        usernames.Select(username =>
            new VpnRecord { Username = username, Name = name, Portal = VpnPortals.External, CreatedAt = site.Clock.GetUtcNow() }));

    /// <summary>Live grants of the research cluster for a term, which <c>sponsor</c> is asked to renew on the given day.</summary>
    public static async Task AddSponsoredGrantsAsync(
        TestSite site, int count, string term, DateTimeOffset from, DateTimeOffset until, DateTimeOffset renewalDueAt)
    {
        await site.SignInAsync("sponsor");
        var sponsorId = (await new TestDirectory(site).AccountAsync("sponsor")).Id;
        await Planted.AddAsync(site, Enumerable.Range(1, count).SelectMany(number =>
        {
            var person = new Person { Username = $"person{number}", Name = $"person{number}", CreatedAt = from };
            var request = new Request
            {
                Workflow = "sponsored",
                ResourceKey = "research-cluster",
                Status = RequestStatus.Approved,
                Name = $"person{number}",
                PersonId = person.Id,
                Sponsor = "sponsor",
                SponsorId = sponsorId,
                AnswersJson = """{"sponsor":"sponsor"}""",
                CreatedAt = from,
            };
            var grant = new Grant
            {
                RequestId = request.Id,
                PersonId = person.Id,
                SponsorId = sponsorId,
                ResourceKey = "research-cluster",
                State = GrantState.Live,
                TermKey = term,
                From = from,
                Until = until,
                RenewalDueAt = renewalDueAt,
            };
            return new object[] { person, request, grant };
        }));
    }

    /// <summary>Ended grants of an hour each, of which the audit log knows nothing.</summary>
    public static Task AddUnloggedGrantsAsync(TestSite site, int count, string resource, DateTimeOffset from) =>
        Planted.AddAsync(site, Enumerable.Range(0, count).SelectMany(number =>
        {
            var person = new Person { Username = $"guest{number}", Name = $"guest{number}", CreatedAt = from };
            var request = new Request { Workflow = Request.DirectWorkflow, Name = person.Name, CreatedAt = from, ClosedAt = from };
            var grant = new Grant
            {
                RequestId = request.Id,
                PersonId = person.Id,
                ResourceKey = resource,
                From = from,
                Until = from.AddHours(1),
                State = GrantState.Ended,
            };
            return new object[] { person, request, grant };
        }));

    /// <summary>A completed infrastructure sync of the past.</summary>
    /// <param name="actions">One for each row: <c>planned</c>, <c>adopted</c>, <c>unchanged</c> or <c>skipped</c>.</param>
    /// <returns>The run's id.</returns>
    public static async Task<string> AddSyncRunAsync(TestSite site, int daysAgo, bool isDryRun, params string[] actions)
    {
        var run = new SyncRun
        {
            IsDryRun = isDryRun,
            Description = "Earlier",
            CreatedBy = "admin",
            CreatedAt = site.Clock.GetUtcNow().AddDays(-daysAgo),
            State = BatchState.Completed,
            Accounts = actions.Length,
        };
        var rows = actions.Select(action => new SyncRow
        {
            BatchId = run.Id,
            DirectoryId = action,
            Username = "someone",
            Name = "Some One",
            Email = "someone@example.edu",
            State = action == "adopted" ? BatchRowState.Done : Enum.Parse<BatchRowState>(action, ignoreCase: true),
            MadeAt = action == "adopted" ? run.CreatedAt : null,
        });
        await Planted.AddAsync(site, [run, .. rows]);
        return run.Id;
    }
}
