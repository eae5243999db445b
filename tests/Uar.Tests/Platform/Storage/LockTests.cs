using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Tests.Support;

namespace Uar.Tests.Platform.Storage;

public sealed class LockTests
{
    [Fact]
    public async Task Long_lists_of_locks_exclude_each_other_across_nodes_and_need_one_connection_each()
    {
        await using var database = await TestDatabase.CreateAsync(DatabaseKind.Postgres);
        var settings = database.Settings with { ConnectionString = $"{database.Settings.ConnectionString};Maximum Pool Size=2" };
        using Locks one = new(settings), other = new(settings);
        var counts = new int[200];

        Task CountAsync(Locks node, IEnumerable<int> numbers) =>
            node.RunAsync(numbers.Select(number => $"{number}"), () => AddAsync(numbers), default);

        async Task AddAsync(IEnumerable<int> numbers)
        {
            var read = numbers.ToDictionary(number => number, number => counts[number]);
            await Task.Delay(10);
            read.ToList().ForEach(each => counts[each.Key] = each.Value + 1);
        }

        await Task.WhenAll(Enumerable.Range(0, 4).SelectMany(_ => new[]
        {
            CountAsync(one, Enumerable.Range(0, 100)), CountAsync(one, Enumerable.Range(100, 100)),
            CountAsync(other, Enumerable.Range(50, 100).Reverse()), other.RunAsync("0", () => AddAsync([0]), default),
        }));

        Assert.Equal(Enumerable.Range(0, 200).Select(number => number is 0 or (>= 50 and < 150) ? 8 : 4), counts);
    }
}
