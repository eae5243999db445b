using Uar.Core.Storage;

namespace Uar.Core.Events;

/// <summary>A course, competition or visit that guests can ask for access to.</summary>
public sealed class SiteEvent
{
    public string Id { get; init; } = Ids.New();

    public required string Name { get; set; }

    public string? Description { get; set; }

    public DateTimeOffset? EndsAt { get; set; }

    public bool IsActive { get; set; } = true;

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; set; }
}

public static class EventQueries
{
    /// <summary>The events that a form offers.</summary>
    public static IQueryable<SiteEvent> OpenAt(this IQueryable<SiteEvent> events, DateTimeOffset now) =>
        events.Where(item => item.IsActive && (item.EndsAt == null || item.EndsAt > now)).OrderBy(item => item.Name);
}
