using Uar.Core.People.Directories.BuiltIn;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Temporary;

/// <summary>One demo for tests that take turns, each with a resource of its own.</summary>
[CollectionDefinition(nameof(TemporarySite))]
public class TemporarySite : IAsyncLifetime, ICollectionFixture<TemporarySite>
{
    public Campus Campus { get; private set; } = null!;

    protected virtual SiteSetup Setup => new();

    public async ValueTask InitializeAsync() => Campus = await Campus.StartAsync(Setup);

    public async ValueTask DisposeAsync()
    {
        await Campus.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    /// <summary>A resource for up to 8 hours, with a group of the same name.</summary>
    public async Task AddAsync(string key, string workflow = "temporary") => (await (await Campus.As("admin")).PostAsync("/api/resources", new
    {
        key,
        name = $"The {key}",
        workflow,
        groups = new List<string> { BuiltInNames.Group(key) },
        approvers = new List<string> { "role:approver" },
        longestDuration = "8 hours",
        makeGroups = true,
    })).Expect(201);

    public Task<string> AskAsync(string resource, string person = "student") =>
        Campus.AskAsAsync(person, "temporary", new { resource, purpose = "Debugging", justification = "An outage", duration = "PT4H" });

    public async Task<Reply> ApproveAsync(string requestId, string? until = null, string person = "approver") =>
        await Campus.AnswerAsync(person, await Campus.OpenTaskAsync(requestId), new { outcome = "approved", until });

    public async Task<GrantRow> GrantOfAsync(string requestId)
    {
        await Campus.WaitForStatusAsync(requestId, "approved");
        return await Campus.Records.GrantOfRequestAsync(requestId);
    }

    public Task WaitForMembersAsync(string group, params string[] usernames) => Campus.Site.WaitUntilAsync(
        async () => (await Campus.Directory.MembersAsync(group)).SequenceEqual(usernames),
        $"{group} holds exactly [{string.Join(", ", usernames)}]");
}
