using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Platform.Api;
using Uar.Core.Processes.Events;

namespace Uar.Portal.Api;

public sealed class EventEndpoints : IEndpoints
{
    private const string Tag = "Portal: events";

    public void Map(RouteGroupBuilder api)
    {
        api.MapGet("/events/active", ListOpenAsync).WithTags(Tag).WithSummary("List the events that a form offers, by name");
        var routes = api.MapGroup("/admin/events").WithTags(Tag).RenameFields((SaveEvent.EndField, "endDate"));
        routes.MapGet("", ListAsync).WithSummary("List all events, newest first");
        routes.MapGet("/{id}", ShowAsync).WithSummary("Show an event");
        routes.MapPost("", AddAsync).WithSummary("Add an event");
        routes.MapPatch("/{id}", ChangeAsync).WithSummary("Change an event");
        routes.MapDelete("/{id}", DeleteAsync).WithSummary("Delete an event, or deactivate one that a request names");
    }

    private static async Task<OpenEventList> ListOpenAsync(ViewEvents events, CancellationToken ct) =>
        new([.. (await events.OpenAsync(ct)).Select(item => new OpenEvent(item.Id, item.Name, item.Description, item.EndsAt))]);

    private static async Task<EventList> ListAsync(ViewEvents events, CancellationToken ct) =>
        new([.. (await events.AllAsync(ct)).Select(RowOf)]);

    private static async Task<OneEvent> ShowAsync(string id, ViewEvents events, CancellationToken ct) =>
        new(RowOf(await events.ShowAsync(id, ct)));

    private static async Task<Created<OneEvent>> AddAsync(EventBody body, SaveEvent save, CancellationToken ct) =>
        TypedResults.Created((string?)null, new OneEvent(RowOf(await save.RunAsync(id: null, body.ToChanges(), ct))));

    private static async Task<OneEvent> ChangeAsync(string id, EventBody body, SaveEvent save, CancellationToken ct) =>
        new(RowOf(await save.RunAsync(id, body.ToChanges(), ct)));

    private static async Task<DeletedEvent> DeleteAsync(string id, DeleteEvent delete, CancellationToken ct) =>
        await delete.RunAsync(id, ct) is { } kept
            ? new DeletedEvent("Requests name this event, so it is only deactivated.", RowOf(kept))
            : new DeletedEvent("The event is deleted.");

    private static PortalEvent RowOf(EventUse use) => RowOf(use.Event) with { Count = new EventCount(use.Requests) };

    private static PortalEvent RowOf(SiteEvent item) =>
        new(item.Id, item.Name, item.Description, item.EndsAt, item.IsActive, item.CreatedAt, item.UpdatedAt);

    /// <summary>A member that is left out stays as it is, and one sent as null is cleared.</summary>
    private sealed class EventBody
    {
        public string? Name { get; set => field = value ?? ""; }

        public string? Description { get; set => field = value ?? ""; }

        public string? EndDate { get; set => field = value ?? ""; }

        public bool? IsActive { get; set; }

        public EventChanges ToChanges() => new(Name, Description, EndDate, IsActive);
    }

    private sealed record OpenEvent(string Id, string Name, string? Description, DateTimeOffset? EndDate);

    private sealed record OpenEventList(IReadOnlyList<OpenEvent> Events);

    private sealed record PortalEvent(
        string Id,
        string Name,
        string? Description,
        DateTimeOffset? EndDate,
        bool IsActive,
        DateTimeOffset CreatedAt,
        DateTimeOffset UpdatedAt,
        [property: JsonPropertyName("_count"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] EventCount? Count = null);

    private sealed record EventCount(int AccessRequests);

    private sealed record EventList(IReadOnlyList<PortalEvent> Events);

    private sealed record OneEvent(PortalEvent Event);

    private sealed record DeletedEvent(
        string Message, [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] PortalEvent? Event = null);
}
