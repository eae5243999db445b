using System.Globalization;
using Uar.Core.Platform.Settings;

namespace Uar.Tests.Provisioning.Model;

public sealed class ModelTests(ITestOutputHelper output)
{
    /// <summary>One seed for each database. With UAR_TEST_MODEL_SEEDS=40 there are forty in all.</summary>
    public static TheoryData<DatabaseKind, int> Runs => new(
        Enumerable.Range(1, int.Parse(Environment.GetEnvironmentVariable("UAR_TEST_MODEL_SEEDS") ?? "2", CultureInfo.InvariantCulture))
            .Select(seed => (seed % 2 == 1 ? DatabaseKind.Sqlite : DatabaseKind.Postgres, seed)));

    [Theory]
    [MemberData(nameof(Runs))]
    public async Task Each_target_ends_equal_to_the_ledger_or_blocked_and_no_confirmation_is_untrue(DatabaseKind database, int seed)
    {
        var witness = new Witness();
        await using var site = witness.Site = await ModelSite.StartAsync(database, witness.AddTo);

        await new ModelRun(site, witness, seed, output).RunAsync();
    }
}
