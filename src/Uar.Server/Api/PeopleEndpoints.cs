using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Leavers;

namespace Uar.Server.Api;

public sealed record ReturnOrder(string? Reason);

/// <param name="Count">How many people the admin saw in the list.</param>
public sealed record HeldLeaversBody(int Count);

public sealed class PeopleEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/people").WithTags("People");
        routes.MapGet("", ListAsync).WithSummary("Find people by name, or by a username or address that they have or had");
        routes.MapGet("/{id}", GetAsync).WithSummary("Read a person").WithDescription("A merged record answers as the one that remains.");
        routes.MapPost("/{id}/leave", LeaveAsync).WithSummary("Mark someone as left, now or after their last day");
        routes.MapPost("/{id}/return", ReturnAsync).WithSummary("Undo a leaving and give back what it ended, or call off a planned one");
        routes.MapPost("/{id}/merge", MergeAsync).WithSummary("Merge this record into another of the same human");
        routes.MapGet("/handovers", HandoversAsync).WithSummary("List what leavers still answer for");
        routes.MapPost("/{id}/handover", HandOverAsync).WithSummary("Give what a leaver answered for to a successor");
        routes.MapGet("/held", HeldAsync).WithSummary("List the people who seem to have left among unusually many");
        routes.MapPost("/held/confirm", ConfirmAsync).WithSummary("Confirm that they have left").WithDescription("409 for another count.");
        routes.MapPost("/held/check", CheckAsync).WithSummary("Read their accounts again, and let nobody leave");
    }

    private static Task<Paged<PersonView>> ListAsync(
        string? search, string? status, [AsParameters] Paging paging, ListPeople people, CancellationToken ct) =>
        people.RunAsync(search, status, paging, ct);

    private static Task<PersonView> GetAsync(string id, ListPeople people, CancellationToken ct) => people.OneAsync(id, ct);

    private static Task<PersonView> LeaveAsync(string id, LeaveOrder body, MarkAsLeft mark, CancellationToken ct) =>
        mark.RunAsync(id, body, ct);

    private static async Task<PersonView> ReturnAsync(string id, ReturnOrder body, LetReturn letReturn, CancellationToken ct) =>
        (await letReturn.RunAsync(id, body.Reason, ct)).Person;

    private static Task<PersonView> MergeAsync(string id, MergeOrder body, MergePeople merge, CancellationToken ct) =>
        merge.RunAsync(id, body, ct);

    private static Task<Paged<Handover>> HandoversAsync([AsParameters] Paging paging, ListHandovers list, CancellationToken ct) =>
        list.RunAsync(paging, ct);

    private static Task<HandedOver> HandOverAsync(string id, HandoverOrder body, HandOver handOver, CancellationToken ct) =>
        handOver.RunAsync(id, body, ct);

    private static Task<Paged<PersonView>> HeldAsync([AsParameters] Paging paging, HeldLeavers held, CancellationToken ct) =>
        held.ListAsync(paging, ct);

    private static Task<HeldOutcome> ConfirmAsync(HeldLeaversBody body, HeldLeavers held, CancellationToken ct) =>
        held.ConfirmAsync(body.Count, ct);

    private static Task<HeldOutcome> CheckAsync(HeldLeavers held, CancellationToken ct) => held.LookAgainAsync(ct);
}
