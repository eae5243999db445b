using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Accounts;

/// <summary>A Unix UID that Uar has allocated. It is never reused, so that nobody inherits another's files.</summary>
[Index(nameof(Holder))]
public sealed class PosixId
{
    [Key]
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public required int Number { get; init; }

    /// <summary>The id of the person who has it. For a UID allocated to a directory account, an id that matches no person.</summary>
    public required string Holder { get; init; }
}

/// <summary>Allocates Unix UIDs. The number is the primary key, so two nodes cannot allocate the same one.</summary>
public sealed class PosixIds(IServiceScopeFactory scopes)
{
    private const int AskedAtOnce = 100;

    /// <summary>Allocates a UID. A holder who already has one gets the same again if it is free, such as in a second target.</summary>
    /// <param name="inUseAmong">Returns those of the given numbers that the target already uses.</param>
    public async Task<int> TakeAsync(
        string holder, PosixSettings range, Func<List<int>, Task<HashSet<int>>> inUseAmong, CancellationToken ct)
    {
        await using var scope = scopes.CreateAsyncScope();
        var db = scope.ServiceProvider.GetRequiredService<UarDb>();
        var given = db.PosixIds.Where(id => id.Number >= range.FirstId && id.Number <= range.LastId);
        if (await FirstFreeAsync(await given.Where(id => id.Holder == holder).Select(id => id.Number).ToListAsync(ct)) is { } own)
        {
            return own;
        }

        return await scope.ServiceProvider.GetRequiredService<UnitOfWork>().RunAsync(
            async () =>
            {
                var last = await given.MaxAsync(id => (int?)id.Number, ct) ?? range.FirstId - 1;
                foreach (var numbers in Enumerable.Range(last, range.LastId - last + 1).Skip(1).Chunk(AskedAtOnce))
                {
                    if (await FirstFreeAsync([.. numbers]) is { } free)
                    {
                        return db.PosixIds.Add(new PosixId { Number = free, Holder = holder }).Entity.Number;
                    }
                }

                throw new DirectoryRefusedException($"The user numbers {range.FirstId} to {range.LastId} are used up. Widen the range.");
            },
            ct);

        async Task<int?> FirstFreeAsync(List<int> numbers) =>
            numbers.Count == 0 ? null : numbers.Except(await inUseAmong(numbers)).Min(number => (int?)number);
    }
}
