using Uar.Core.Access.Grants;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Sponsorship;

namespace Uar.Core.Processes.Grants;

/// <summary>Ends access early: the holder gives it back, or an approver of the resource or an admin takes it away.</summary>
[Scoped]
public sealed class RevokeGrant(UarDb db, UnitOfWork work, Gate gate, Caller caller, GrantLedger ledger, EndingPlans plans)
{
    public Task RunAsync(string grantId, string? reason, CancellationToken ct) => work.RunAsync(() => EndAsync(grantId, reason, ct), ct);

    public Task<EndingPlan> PreviewAsync(string grantId, CancellationToken ct) =>
        plans.OfAsync(() => EndAsync(grantId, reason: null, ct), ct);

    /// <returns>The holder's id.</returns>
    private async Task<string> EndAsync(string grantId, string? reason, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        var grant = await db.Grants.FindAsync([grantId], ct) ?? throw RefusalException.NotFound("grant");
        var resource = await db.Resources.FindAsync([grant.ResourceKey], ct);
        var own = principal.Is(grant.PersonId);
        var approver = SponsorRules.Oversees(principal, grant, resource);
        await gate.RequireAsync(Actions.Revoke, grant.Target.With(Facts.Own, own).With(Facts.Approver, approver), ct);
        if (grant.State == GrantState.Ended)
        {
            throw RefusalException.Conflict("This access has already ended.");
        }

        var why = UserText.Optional(reason, "reason", 2000) ?? (own ? "given back" : $"revoked by {caller.Username}");
        await ledger.EndAsync(grant, why, ct);
        if ((await db.Requests.FindAsync([grant.RequestId], ct))!.Email is { } holder)
        {
            work.Enqueue(new OutgoingMail(holder, "access-revoked", grant.RequestId)
            {
                Values = new(GrantMail.ValuesOf(grant)) { ["reason"] = why },
            });
        }

        return grant.PersonId;
    }
}
