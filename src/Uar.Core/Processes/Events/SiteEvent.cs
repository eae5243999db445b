using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Events;

/// <summary>A course, competition or visit that guests can ask for access to.</summary>
[Index(nameof(CreatedAt))]
[Index(nameof(Name))]
[Index(nameof(EndsAt))]
public sealed class SiteEvent
{
    public string Id { get; init; } = Ids.New();

    public required string Name { get; set; }

    public string? Description { get; set; }

    public DateTimeOffset? EndsAt { get; set; }

    public bool IsActive { get; set; } = true;

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; set; }

    /// <summary>Name and description in lower case. It is stored because SQLite lower-cases only ASCII.</summary>
    public string SearchText { get => $"{Name}\n{Description}".ToLowerInvariant(); private set => _ = value; }

    public EventState StateAt(DateTimeOffset now) => !IsActive ? EventState.Disabled : EndsAt <= now ? EventState.Ended : EventState.Open;
}

public enum EventState
{
    Open,
    Ended,
    Disabled,
}

public static class EventQueries
{
    /// <summary>The events that a form offers.</summary>
    public static IQueryable<SiteEvent> OpenAt(this IQueryable<SiteEvent> events, DateTimeOffset now) =>
        events.In(EventState.Open, now).OrderBy(item => item.Name);

    public static IQueryable<SiteEvent> In(this IQueryable<SiteEvent> events, EventState state, DateTimeOffset now) => state switch
    {
        EventState.Disabled => events.Where(item => !item.IsActive),
        EventState.Ended => events.Where(item => item.IsActive && item.EndsAt <= now),
        _ => events.Where(item => item.IsActive && (item.EndsAt == null || item.EndsAt > now)),
    };
}
