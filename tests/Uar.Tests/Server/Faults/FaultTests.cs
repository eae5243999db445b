using Uar.Core.Platform.Settings;

namespace Uar.Tests.Server.Faults;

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
