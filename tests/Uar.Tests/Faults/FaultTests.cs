using Uar.Core.Settings;
using Uar.Tests.Faults;
using Xunit.Sdk;
using Xunit.v3;

[assembly: TestCollectionOrderer(typeof(FaultsFirst))]

namespace Uar.Tests.Faults;

// Two classes, so that they wait side by side.
public sealed class PostgresFaultTests(ITestOutputHelper output)
{
    [Fact]
    public Task Two_nodes_lose_nothing_whatever_breaks() => FaultRun.RunAsync(DatabaseKind.Postgres, output);
}

public sealed class SqliteFaultTests(ITestOutputHelper output)
{
    [Fact]
    public Task One_node_loses_nothing_whatever_breaks() => FaultRun.RunAsync(DatabaseKind.Sqlite, output);
}

/// <summary>The fault runs mostly wait. Started last, they would do so with nothing else to fill the time.</summary>
public sealed class FaultsFirst : ITestCollectionOrderer
{
    public IReadOnlyCollection<TTestCollection> OrderTestCollections<TTestCollection>(IReadOnlyCollection<TTestCollection> testCollections)
        where TTestCollection : ITestCollection =>
    [
        .. DefaultTestCollectionOrderer.Instance.OrderTestCollections(testCollections)
            .OrderByDescending(collection => collection.TestCollectionDisplayName.Contains(typeof(FaultsFirst).Namespace!, StringComparison.Ordinal)),
    ];
}
