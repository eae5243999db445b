using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Policies;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Grants;

public sealed record HeldGrantView(
    string RequestId, string Name, string? Username, string? Resource, string? Until, string Reason, string GivenBy, DateTimeOffset GivenAt)
{
    /// <summary>True when it would give nothing but the resource's VPN portal.</summary>
    public bool VpnOnly { get; init; }
}

/// <summary>Lets a second admin confirm or reject the direct grants that wait.</summary>
[Scoped]
public sealed class SettleHeldGrants(UarDb db, UnitOfWork work, Gate gate, DirectGrants grants, RequestHistory history)
{
    public const int MostAtOnce = 100;

    private static readonly SortKeys<HeldGrant> SortKeys = new() { ["id"] = held => held.RequestId, ["name"] = held => held.Request.Name };

    public async Task<Paged<HeldGrantView>> ListAsync(Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.ViewAll, Target.All(Kinds.Grant), ct);
        return (await paging.ApplyAsync(db.HeldGrants.AsNoTracking().Include(held => held.Request), SortKeys, ct)).Select(held => new HeldGrantView(
            held.RequestId, held.Request.Name, held.Request.Username, held.Request.ResourceKey, held.Until, held.Reason, held.GivenBy,
            held.Request.CreatedAt)
        { VpnOnly = held.OnlyGroups is [] });
    }

    /// <summary>Answers all of them or none. The first admin may take their own back by rejecting it.</summary>
    public Task DecideAsync(IReadOnlyList<string>? requestIds, string? outcome, string? comment, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Grant), ct);
            if (requestIds is not { Count: > 0 and <= MostAtOnce })
            {
                throw RefusalException.Invalid("requestIds", $"Choose between 1 and {MostAtOnce} grants.");
            }

            var why = outcome switch
            {
                Outcomes.Approved => UserText.Optional(comment, "comment", UserText.LongestComment),
                Outcomes.Rejected => UserText.Required(comment, "comment", UserText.LongestComment, "Say why the access is refused."),
                _ => throw RefusalException.Invalid("outcome", "The outcome must be approved or rejected."),
            };
            var all = await db.HeldGrants.Include(held => held.Request.Account)
                .Where(held => requestIds.Contains(held.RequestId)).ToListAsync(ct);
            if (all.Count != requestIds.Distinct().Count())
            {
                throw RefusalException.Conflict("One of these grants no longer waits. Look at the list again.");
            }

            foreach (var held in await db.PrerequisitesFirstAsync(all, held => held.Request.ResourceKey!, ct))
            {
                await (outcome == Outcomes.Approved ? ApproveAsync(held, admin, why, ct) : RejectAsync(held, admin, why!, ct));
            }
        },
        ct);

    private async Task ApproveAsync(HeldGrant held, Principal admin, string? comment, CancellationToken ct)
    {
        await grants.RequireSomeoneElseAsync(held.Request, admin, ct);

        // Another admin's answer may be stored by now. The commit then fails with a conflict.
        var first = await db.Decisions.SingleAsync(
            decision => decision.RequestId == held.RequestId && decision.TokenId == DirectGrants.FirstAdminStage, ct);
        if (admin.Is(first.DeciderId))
        {
            throw await gate.DenyAsync(
                Actions.Manage, held.Request.Target, $"You gave {held.Request.Name} this access, so another admin must confirm it.", ct);
        }

        db.HeldGrants.Remove(held);
        history.Add(held.RequestId, HistoryKind.Decision, $"{admin.Name} confirmed it", admin.Username);
        try
        {
            var second = grants.AddDecision(held.Request, admin, Outcomes.Approved, comment, DirectGrants.SecondAdminStage);
            await grants.MakeAsync(held, [first, second], ct);
        }
        catch (RefusalException refusal)
        {
            throw RefusalException.Conflict($"The grant for {held.Request.Name} can only be rejected now. {refusal.Message}");
        }
    }

    private Task RejectAsync(HeldGrant held, Principal admin, string reason, CancellationToken ct)
    {
        grants.AddDecision(held.Request, admin, Outcomes.Rejected, reason, DirectGrants.SecondAdminStage);
        return grants.DropHeldAsync(held.RequestId, RequestStatus.Rejected, reason, ct);
    }
}
