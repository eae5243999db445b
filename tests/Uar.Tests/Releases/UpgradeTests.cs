using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Audit;
using Uar.Core.Directories;
using Uar.Core.Directories.BuiltIn;
using Uar.Core.Errors;
using Uar.Core.Jobs;
using Uar.Core.Settings;
using Uar.Server.Hosting;
using Uar.Server.Security;
using Uar.Server.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Releases;

public sealed class UpgradeTests
{
    private static readonly object Temporary = new { resource = "prod-read", purpose = "Logs", justification = "A fault", duration = "PT4H" };

    public static MatrixTheoryData<string, DatabaseKind> Releases => new(ReleaseFolder.Versions, [DatabaseKind.Sqlite, DatabaseKind.Postgres]);

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task The_database_of_each_release_opens_and_all_that_waited_in_it_finishes(string version, DatabaseKind database)
    {
        var release = new ReleaseFolder(version);
        var saved = SavedSite.Read(release, database);
        await using var campus = await Campus.StartAsync(
            new SiteSetup { Mode = HostMode.Serve, Database = database, Fill = empty => saved.RestoreAsync(release, empty) });
        var (site, requests) = (campus.Site, saved.Requests);

        // The queued jobs run by themselves.
        await campus.WaitForStatusAsync(requests["step queued"], "approved");
        await site.WaitForMailAsync("director@example.edu", "Announcement Queued");
        var queuedMail = await site.WaitForMailAsync("mail-queued@example.edu", "/verify/");
        Assert.Equal(["student"], await ReadersAsync(site));

        // People go on where they were, with their old links and passwords.
        foreach (var token in new[] { saved.Token, queuedMail.Token })
        {
            (await campus.Stranger.PostAsync($"/api/verify/confirm?token={token}")).Expect(200);
        }

        foreach (var (state, person) in new[]
        {
            ("unconfirmed", "director"), ("mail queued", "director"), ("announcement queued", "director"),
            ("with faculty", "faculty"), ("with sponsor", "sponsor"), ("with approver", "approver"),
        })
        {
            var answer = new { outcome = "approved", requesterId = person == "sponsor" ? "student" : null };
            (await campus.AnswerAsync(person, await campus.OpenTaskAsync(requests[state]), answer)).Expect(200);
            await campus.WaitForStatusAsync(requests[state], "approved");
        }

        (await campus.ActivateAsync(requests["step queued"], "Tr1cky-Enough-Pass!")).Expect(200);

        // Old requests are in today's search index: "With Faculty" ends in these letters.
        Assert.Equal("1", (await (await campus.As("admin")).GetAsync("/api/requests?search=ty")).Expect(200)["total"]);

        // Stored deadlines still fall due.
        Assert.Equal("pending_verification", await campus.StatusAsync(requests["abandoned"]));
        await site.AdvanceAsync("P2D");
        await campus.WaitForStatusAsync(requests["abandoned"], "expired");
        await campus.SettleAsync();
        Assert.Empty(await ReadersAsync(site));

        Assert.Empty(await site.DbAsync(db => db.Incidents.ToListAsync()));
        Assert.Null((await site.UseAsync((ChainCheck check) => check.RunAsync(Checkpoint.Parse(saved.Checkpoint), default))).Fault);
    }

    [Theory(Explicit = true)]
    [Trait("Records", "release")]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task Record_the_database(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        var site = campus.Site;
        var requests = new Dictionary<string, string>
        {
            ["abandoned"] = await campus.AskAsync("abandoned@example.edu", "Abandoned"),
            ["unconfirmed"] = await campus.AskAsync("unconfirmed@example.edu", "Unconfirmed"),
            ["announcement queued"] = await campus.AskAsync("announcement-queued@example.edu", "Announcement Queued"),
            ["step queued"] = await campus.AskAndConfirmAsync("step-queued@example.edu", "Step Queued"),
            ["with faculty"] = await campus.AskAndConfirmAsync("with-faculty@example.org", "With Faculty"),
            ["with sponsor"] = await campus.AskAsAsync("student", "sponsored", new { sponsor = "sponsor", description = "A study" }),
            ["with approver"] = await campus.AskAsAsync("student2", "temporary", Temporary),
            ["granted"] = await campus.AskAsAsync("student", "temporary", Temporary),
        };
        (await campus.DecideAsync("director", requests["with faculty"])).Expect(200);
        (await campus.DecideAsync("approver", requests["granted"])).Expect(200);
        await campus.WaitForStatusAsync(requests["granted"], "approved");
        await campus.SettleAsync();
        var checkpoint = await Eventually.FoundAsync(() => site.UseAsync((AuditSeals seals) => seals.CheckpointAsync(default)));

        // Wolverine goes by the real clock. These jobs fail once, and their retries are due on any day that they may be restored on.
        var outage = new Outage();
        await site.RestartAsync(site.Setup with
        {
            Queues = new QueueSettings { RetryDelays = [DateTimeOffset.UnixEpoch - DateTimeOffset.UtcNow], PollInterval = TimeSpan.FromHours(1) },
            Services = services => Array.ForEach(["mail.send", "step.run", "task.announce"], job => services.AddKeyedSingleton<IJobHandler>(job, outage)),
        });
        requests["mail queued"] = await campus.AskAsync("mail-queued@example.edu", "Mail Queued");
        (await campus.Stranger.PostAsync($"/api/verify/confirm?token={site.Mail("announcement-queued@example.edu")[0].Token}")).Expect(200);
        (await campus.DecideAsync("director", requests["step queued"])).Expect(200);
        await Eventually.TrueAsync(() => outage.Jobs.Distinct().Count() == 3);
        await site.StopAsync();

        var secret = new DataFolder(site.DataFolder).Read(SiteKey.FileName)!;
        await new SavedSite(DateTimeOffset.UtcNow, secret, checkpoint, site.Mail("unconfirmed@example.edu")[0].Token, requests).SaveAsync(site);
    }

    private static async Task<IEnumerable<string>> ReadersAsync(TestSite site) =>
        (await site.UseAsync((IDirectory directory) => directory.MembersOfAsync(BuiltInNames.Group("prod-read"), false, default)))
        .Select(member => member.Username);

    private sealed class Outage : IJobHandler
    {
        public ConcurrentBag<string> Jobs { get; } = [];

        public Task RunAsync(QueuedJob job, CancellationToken ct)
        {
            Jobs.Add(job.Name);
            throw new OutageException("Everything outside", "it is switched off");
        }

        public Task<FailedJob?> GiveUpAsync(QueuedJob job, Exception error, CancellationToken ct) =>
            throw new InvalidOperationException($"{job.Name} was tried more than once.");
    }
}
