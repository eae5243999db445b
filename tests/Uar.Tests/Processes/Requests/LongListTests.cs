using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Processes.Requests;

public sealed class LongListTests
{
    private const int Many = 1020;

    private static readonly string[] Pieces = ["a", "b", "ë", "李", "😀", "\"", "'", "%", "_", "\\", "*", ":", "&", ",", "{", " or ", "null"];

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task A_long_list_is_searched_exactly_and_counted_only_as_far_as_a_page_needs(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        var (site, admin, random) = (campus.Site, await campus.As("admin"), new Random(Seed: 7));
        string Text(int pieces) => string.Concat(random.GetItems(Pieces, pieces)).Trim();
        var requests = Enumerable.Range(0, Many).Select(number => Made($"Guest {Text(6)}", number)).ToList();
        await site.DbAsync(db =>
        {
            db.Requests.AddRange(requests);
            return db.SaveChangesAsync();
        });

        async Task<string?> FoundAsync(string part) =>
            (await admin.GetAsync($"/api/requests?search={Uri.EscapeDataString(part)}")).Expect(200)["total"];
        Task RenameAsync(string username) => Planted.UsernameOfRequestAsync(site, requests[0].Id, username);
        foreach (var part in Enumerable.Range(0, 40).Select(number => Text(1 + (number % 4))).Concat(["guest", "7@ex", "517@example.org", "517@other", "g", "qx"]))
        {
            Assert.Equal(
                (part, $"{requests.Count(request => request.SearchText.Contains(part, StringComparison.Ordinal))}"),
                (part, await FoundAsync(part)));
        }

        await RenameAsync("first-name");
        await RenameAsync("second-name");
        Assert.Equal(("0", "1"), (await FoundAsync("first-n"), await FoundAsync("second-n")));
        await RenameAsync("ends-in-jz");
        Assert.Equal(("1", "1"), (await FoundAsync("jz"), await FoundAsync("z")));

        // A migration that makes the table anew loses its triggers.
        var drop = $"DROP TRIGGER \"RequestSearch_Changed\"{(database == DatabaseKind.Postgres ? " ON \"Requests\"" : "")}";
        await site.DbAsync(db => db.Database.ExecuteSqlRawAsync(drop));
        await RenameAsync("third-name");
        await site.RestartAsync();
        Assert.Equal("1", await FoundAsync("third-n"));

        async Task<string> PagerAsync(int page, string search = "") =>
            (await Visit.OpenAsync(admin, $"/admin/requests?page={page}&search={search}")).One(".pager").TextContent;
        Assert.Equal("Page 20 · 1,000+ in allPreviousNext", await PagerAsync(20));
        Assert.Equal("Page 21 of 21 · 1,020 in allPrevious", await PagerAsync(21));
        Assert.Equal("Page 1 of 3 · 102 in allNext", await PagerAsync(1, "7@ex"));
        Assert.Equal("Page 2 · 100+ in allPreviousNext", await PagerAsync(2, "guest"));
        Assert.Equal("Page 21 of 21 · 1,020 in allPrevious", await PagerAsync(21, "guest"));
    }

    [Fact]
    public void A_task_leaves_the_inboxes_when_it_closes_and_keeps_its_audiences()
    {
        var task = new HumanTask { InstanceId = "i", RequestId = "r", TokenId = 1, ElementId = "e", Name = "Review", OpenedAt = default };
        task.Address([new("role:director", "role:director")]);
        Assert.Equal("role:director", task.Audiences.Single().Inbox);

        task.Close(TaskState.Answered, "approved", default);
        Assert.Equal(("role:director", null), (task.Audiences.Single().Name, task.Audiences.Single().Inbox));
    }

    private static Request Made(string name, int number) => new()
    {
        Workflow = "external",
        Status = RequestStatus.Rejected,
        Name = name,
        SearchText = $"{name}\n{number}@example.org".ToLowerInvariant(),
        CreatedAt = DateTimeOffset.UnixEpoch.AddDays(number),
    };
}
