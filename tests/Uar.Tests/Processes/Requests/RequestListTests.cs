using Uar.Core.Platform.Settings;
using Uar.Tests.Server.Api;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Requests;

public sealed class RequestListTests
{
    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    [InlineData(DatabaseKind.Postgres)]
    [Trait("Fault", "requests 17")]
    [Trait("Fault", "requests 22")]
    public async Task The_list_and_its_export_follow_the_filters_and_of_two_requests_one_gets_a_name(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        var admin = await campus.As("admin");
        var eventId = (await admin.PostAsync("/api/admin/events", new { name = "Fair" })).Expect(201).Json["event"]!.Text("id");
        var form = new { name = "=Zed(1)", email = "zed@sub-example.edu", institution = "A, B and C", eventIds = new[] { eventId } };
        var guest = (await campus.Stranger.PostAsync("/api/forms/external", form)).Expect(201)["requestId"]!;
        var (ada, bob) =
            (await campus.AskAndConfirmAsync("ada@example.edu"), await campus.AskAndConfirmAsync("bob@example.edu", "Bob Moss"));

        (string Query, string[] Ids)[] cases =
        [
            ("type=internal&sortBy=name&sortOrder=desc", [bob, ada]), ("type=external", [guest]), ("verified=false", [guest]),
            ($"eventId={eventId}", [guest]), ("verified=true&search=MOSS", [bob]), ($"search={ada}", [ada]), ("search=%25", []),
        ];
        foreach (var (query, ids) in cases)
        {
            Assert.Equal(ids, (await admin.GetAsync($"/api/requests?{query}")).List().Select(row => row.Text("id")!));
            var lines = (await admin.GetAsync($"/api/requests.csv?{query}"))
                .Expect(200).Text.Trim().Split('\n', StringSplitOptions.TrimEntries);
            Assert.Equal(ids, lines.Skip(1).Select(line => line.Split(',')[^1].Trim('"')));
        }

        var file = (await admin.GetAsync("/api/requests.csv?type=external")).Text.Replace("\"", "", StringComparison.Ordinal);
        Assert.Contains("Date,Name,Email,Type,Event,Institution,Access Ends,Status,Verified", file);
        Assert.All(["'=Zed(1)", "External,Fair,A, B and C"], text => Assert.Contains(text, file));
        (await admin.GetAsync("/api/requests?type=other")).ExpectFault("type");
        (await admin.GetAsync("/api/requests.csv?sortBy=nothing")).ExpectFault("sortBy");
        (await (await campus.As("director")).GetAsync("/api/requests.csv")).Expect(403);

        Task<Reply> SaveAsync(string id, object body) => admin.PostAsync($"/api/admin/requests/{id}/save-credentials", body);
        (await SaveAsync(ada, new { ldapUsername = "ada", expirationDate = "2001-01-01T12:00:00" })).ExpectFault("expirationDate");
        var replies = await Task.WhenAll(new[] { ada, bob }.Select(id => SaveAsync(id, new { ldapUsername = "wanted" })));
        Assert.Single(replies, reply => reply.Status == 200);
        Assert.Single(replies, reply => reply.Status is 400 or 409);
    }
}
