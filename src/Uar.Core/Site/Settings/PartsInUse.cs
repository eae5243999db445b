using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Settings;

/// <summary>The parts of Uar that many sites do without.</summary>
public enum OptionalPart
{
    Vpn,
    Events,
    Tickets,
}

/// <summary>
/// Tells which optional parts have any records. The studio hides the others, though their pages work and Settings links to them.
/// </summary>
[Scoped]
public sealed class PartsInUse(UarDb db)
{
    private List<OptionalPart>? _used;

    public async Task<bool> HasAsync(OptionalPart part, CancellationToken ct)
    {
        _used ??= [.. (await db.VpnRecords.OrderBy(record => record.Id).Take(1).Select(_ => (int)OptionalPart.Vpn)
            .Concat(db.Events.OrderBy(item => item.Id).Take(1).Select(_ => (int)OptionalPart.Events))
            .Concat(db.Tickets.OrderBy(ticket => ticket.Id).Take(1).Select(_ => (int)OptionalPart.Tickets))
            .ToListAsync(ct)).Cast<OptionalPart>()];
        return _used.Contains(part);
    }
}
