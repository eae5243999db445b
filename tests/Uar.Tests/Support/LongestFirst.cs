using Uar.Tests.Support;
using Xunit.Sdk;
using Xunit.v3;

[assembly: TestCollectionOrderer(typeof(LongestFirst))]

namespace Uar.Tests.Support;

/// <summary>Starts the longest test classes first. Started last, each would run on with nothing else to fill the other cores.</summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] Longest =
        ["SlurmConformance", "FaultTests", "RouteTable", "CrashTests", "DecisionRace", "Designer", "UpgradeTests"];

    public IReadOnlyCollection<TTestCollection> OrderTestCollections<TTestCollection>(IReadOnlyCollection<TTestCollection> testCollections)
        where TTestCollection : ITestCollection =>
    [
        .. DefaultTestCollectionOrderer.Instance.OrderTestCollections(testCollections)
            .OrderBy(collection => Longest.TakeWhile(name => !collection.TestCollectionDisplayName.Contains(name)).Count()),
    ];
}
