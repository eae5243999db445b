using System.Text.Json;
using System.Text.Json.Nodes;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Tests.Bulk.Batches;
using Uar.Tests.Support;

namespace Uar.Tests.Bulk.Members;

internal sealed record ListRow(string Change, string State, string Username, string? Error, string? Note);

internal static class MemberCalls
{
    /// <summary>A resource with a group of the same name, and further ones if they are named.</summary>
    public static async Task AddCourseAsync(this Campus campus, string key, params string[] moreGroups) =>
        (await (await campus.As("admin")).PostAsync("/api/resources", new
        {
            key,
            name = key,
            workflow = "temporary",
            groups = moreGroups.Prepend(key).Select(BuiltInNames.Group),
            makeGroups = true,
            approvers = new[] { "role:approver" },
            longestDuration = "P90D",
        })).Expect(201);

    public static async Task<string> StartListAsync(
        this Campus campus, string key, IEnumerable<string?> people, string? until = null, bool replace = false, bool notify = false) =>
        (await (await campus.As("admin"))
            .PostAsync($"/api/resources/{key}/members", new { people, until, reason = "Algebra", replace, notify }))
            .Expect(202).BatchId();

    /// <summary>Waits until the batch has completed.</summary>
    public static async Task<List<ListRow>> ResultsAsync(this Campus campus, string id)
    {
        await campus.EndOfAsync(id);
        return (await (await campus.As("admin")).GetAsync($"/api/batches/{id}/rows?pageSize=500")).Expect(200).Json["items"]
            .Deserialize<List<ListRow>>(JsonSerializerOptions.Web)!;
    }

    public static (int Total, int Done, int Failed) Counts(this JsonNode batch) =>
        ((int)batch["total"]!, (int)batch["done"]!, (int)batch["failed"]!);

    public static IEnumerable<string> Summaries(this List<ListRow> rows) => rows.Select(row => $"{row.Change} {row.Username} {row.State}");
}
