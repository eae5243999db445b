using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Events;

namespace Uar.Portal.Importing.Portal.Requests;

internal sealed class EventsPart(UarDb db) : IPortalPart
{
    public int Order => 10;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await foreach (var rows in portal.NewRowsAsync("Event", ct))
        {
            db.Events.AddRange(rows.Select(row => new SiteEvent
            {
                Id = row.Id,
                Name = row.Text("name"),
                Description = row.TextOrNull("description"),
                EndsAt = row.TimeOrNull("endDate"),
                IsActive = row.Flag("isActive"),
                CreatedAt = row.CreatedAt,
                UpdatedAt = row.UpdatedAt,
            }));
        }
    }
}
