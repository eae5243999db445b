using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Tests.Support.Internals;

/// <summary>
/// A PostgreSQL lock that lets a step read, and write to the directory, but holds its commit. A test can then kill the process between
/// the two.
/// </summary>
internal sealed class HeldCommit(UarDb db) : IAsyncDisposable
{
    public static Task<HeldCommit> OfAnyNewAccountAsync(TestSite site) => TakeAsync(site, $"""LOCK TABLE "Accounts" IN SHARE MODE""");

    public static Task<HeldCommit> OfBatchRowAsync(TestSite site, int number) =>
        TakeAsync(site, $"""SELECT 1 FROM "BatchRows" WHERE "Number" = {number} FOR UPDATE""");

    /// <summary>How many accounts Uar has on record. It answers while the site is down.</summary>
    public Task<int> CommittedAccountsAsync() => db.Accounts.CountAsync();

    public async ValueTask DisposeAsync()
    {
        await db.Database.RollbackTransactionAsync();
        await db.DisposeAsync();
    }

    private static async Task<HeldCommit> TakeAsync(TestSite site, FormattableString takeLock)
    {
        var db = site.OpenDb();
        await db.Database.BeginTransactionAsync();
        await db.Database.ExecuteSqlAsync(takeLock);
        return new HeldCommit(db);
    }
}
