using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Authorization;
using Uar.Core.Batches;
using Uar.Core.Directories;
using Uar.Tests.Support;

namespace Uar.Tests.Batches;

internal static class BatchCalls
{
    public const string Route = "/api/admin/batch-accounts";
    public const string Password = "Tr1cky-Enough-Pass!";

    public static string NextMonth(this Campus campus) => $"{campus.Site.Clock.GetUtcNow().AddMonths(1):yyyy-MM-dd}";

    /// <summary>Queues a batch as the page does, without waiting for it.</summary>
    public static Task<string> QueueAsync(this Campus campus, params string[] addresses) => campus.QueueAsync(
        new BatchOrder("Summer school", [.. addresses.Select((address, index) => new BatchEntry(index + 1, "Sam Summer", address))])
        {
            Until = campus.NextMonth(),
        });

    public static Task<string> QueueAsync(this Campus campus, BatchOrder order) => campus.Site.InScopeAsync(async services =>
    {
        var admin = await services.GetRequiredService<IDirectory>().FindByUsernameAsync(campus.Username("admin"), default);
        services.GetRequiredService<Caller>().Identify(await services.GetRequiredService<People>().DescribeAsync(admin!, default));
        return (await services.GetRequiredService<StartBatch>().RunAsync(order, previewed: null, default)).Id;
    });

    public static Task<AccountBatch> BatchAsync(this Campus campus, string id) =>
        campus.Site.DbAsync(db => db.Batches.SingleAsync(each => each.Id == id));

    public static Task<List<BatchRow>> RowsAsync(this Campus campus, string id) =>
        campus.Site.DbAsync(db => db.BatchRows.Where(row => row.BatchId == id).OrderBy(row => row.Number).ToListAsync());

    public static Task WaitForBatchAsync(this Campus campus, string id, BatchState state) =>
        campus.Site.WaitUntilAsync(async () => (await campus.BatchAsync(id)).State == state, $"the batch is {state}");

    public static string BatchId(this Reply reply) => reply["batchId"] ?? reply.Json["batch"]!["id"]!.ToString();
}
