using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Accounts;

/// <summary>A user number that Uar has handed out. It is kept for good, so that nobody else inherits the files that carry it.</summary>
[Index(nameof(Holder))]
public sealed class PosixId
{
    [Key]
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public required int Number { get; init; }

    /// <summary>A person's id. For a directory account, an id that means nobody.</summary>
    public required string Holder { get; init; }
}

/// <summary>Hands out user numbers. Each is a row's key, so two nodes cannot hand out the same one.</summary>
public sealed class PosixIds(IServiceScopeFactory scopes)
{
    private const int AskedAtOnce = 100;

    /// <summary>A holder gets their earlier number again where that is free, such as in a second target.</summary>
    /// <param name="inUseAmong">Tells which of some numbers the target has given to anything already.</param>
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
