using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Mail;
using Uar.Tests.Bulk.Members;
using Uar.Tests.Support;

namespace Uar.Tests.Bulk.Batches;

public sealed class BulkQueueTests
{
    private static readonly string[] Guests = [.. Enumerable.Range(1, 12).Select(number => $"guest{number}@college.test")];

    [Fact]
    public async Task A_link_that_someone_waits_for_passes_the_mail_of_a_batch()
    {
        var slow = new SlowForGuests();
        await using var campus = await Campus.StartAsync(
            new SiteSetup { Services = services => services.AddSingleton<IMailTransport>(slow) });
        await campus.WaitForBatchAsync(await campus.QueueAsync(Guests), "completed");

        await campus.AskAsync("ada@example.edu");

        await campus.Site.WaitForMailAsync("ada@example.edu");
        Assert.DoesNotContain(campus.Site.Mail(), mail => Guests.Contains(mail.To));
        slow.Released.SetResult();
        await campus.SettleAsync();
        Assert.Equal(Guests.Order(), campus.Site.Mail().Select(mail => mail.To).Intersect(Guests).Order());
    }

    [Fact]
    public async Task A_removal_passes_the_memberships_of_a_batch()
    {
        var directory = new WatchedDirectory();
        await using var campus = await Campus.StartAsync(new SiteSetup { Services = directory.AddTo });
        var grant = await campus.Records.GrantOfRequestAsync(await campus.AdmitAsync("ada@example.edu"));
        await campus.SettleAsync();
        Assert.NotEmpty((await campus.Directory.AccountAsync("ada")).MemberOf);
        using var released = new ManualResetEventSlim();
        directory.BeforeCall = call => released.Wait(call.AddsMember ? TimeSpan.FromMinutes(2) : TimeSpan.Zero);
        try
        {
            var id = await campus.QueueAsync(Guests);
            await campus.Site.WaitUntilAsync(
                async () => await campus.BadgeAsync(id) == "Waiting for a target", "the ledger has the whole batch");

            (await (await campus.As("admin")).PostAsync($"/api/grants/{grant.Id}/revoke", new { reason = "Misuse" })).Expect(200);

            await campus.Site.WaitUntilAsync(async () => (await campus.Directory.AccountAsync("ada")).MemberOf.Count == 0, "the removal");
        }
        finally
        {
            released.Set();
        }

        await campus.SettleAsync();
        Assert.NotEmpty((await campus.Directory.AccountAsync("guest12")).MemberOf);
    }

    [Fact]
    public async Task A_removal_passes_those_of_an_undo()
    {
        var directory = new WatchedDirectory();
        await using var campus = await Campus.StartAsync(new SiteSetup { Services = directory.AddTo });
        var ids = new List<string>();
        foreach (var key in Enumerable.Range(1, 8).Select(number => $"course{number}"))
        {
            // As many undos as the target's own queue has workers, each of other people, as a removal holds their locks.
            await campus.AddCourseAsync(key);
            await campus.Directory.AddNewMembersAsync("guest-lab", [$"a-{key}", $"b-{key}"]);
            ids.Add(await campus.StartListAsync(key, [$"a-{key}", $"b-{key}"]));
        }

        var grant = await campus.Records.GrantOfRequestAsync(await campus.AdmitAsync("ada@example.edu"));
        await Task.WhenAll(ids.Select(id => campus.EndOfAsync(id)));
        using var released = new ManualResetEventSlim();
        directory.BeforeCall = call => released.Wait(call.ChangesMembers ? TimeSpan.FromMinutes(2) : TimeSpan.Zero);
        try
        {
            var admin = await campus.As("admin");
            await Task.WhenAll(ids.Select(async id => (await admin.PostAsync($"/api/batches/{id}/undo")).Expect(202)));
            await Eventually.TrueAsync(async () => (await campus.Records.LiveGrantsAsync()).Count == 1);

            (await admin.PostAsync($"/api/grants/{grant.Id}/revoke", new { reason = "Misuse" })).Expect(200);

            await campus.Site.WaitUntilAsync(async () => (await campus.Directory.AccountAsync("ada")).MemberOf.Count == 0, "the removal");
        }
        finally
        {
            released.Set();
        }
    }

    private sealed class SlowForGuests : IMailTransport
    {
        public TaskCompletionSource Released { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Task SendAsync(ComposedMail mail, CancellationToken ct) =>
            Guests.Contains(mail.To) ? Released.Task.WaitAsync(ct) : Task.CompletedTask;

        public Task CheckAsync(CancellationToken ct) => Task.CompletedTask;
    }
}
