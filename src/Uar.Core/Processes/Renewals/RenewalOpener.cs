using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Expressions;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Renewals;

/// <summary>Opens the one request that would carry a sponsored grant into the next term, inside the caller's unit of work.</summary>
[Scoped]
public sealed class RenewalOpener(
    UarDb db,
    UnitOfWork work,
    DefinitionStore definitions,
    RunStore runs,
    RunExpressions expressions,
    Engine engine,
    Principals people,
    Requesters requesters,
    RequestHistory history,
    AuditLog audit,
    TimeProvider clock)
{
    /// <returns>Null when there is nothing to ask the sponsor.</returns>
    public async Task<Run?> OpenAsync(Grant grant, CancellationToken ct)
    {
        // Forces a conflict if the grant is being ended at the same time, as that would miss this renewal.
        grant.Touch();
        if (grant.EndedEarly || await db.Requests.AnyAsync(each => each.RenewsGrantId == grant.Id, ct) || await IsCarriedOnAsync(grant, ct))
        {
            return null;
        }

        var resource = await db.Resources.FindAsync([grant.ResourceKey], ct);
        if (resource is { RetiredAt: not null })
        {
            return null;
        }

        // Only the holder can accept the agreement, and a renewal does not ask them.
        if (resource?.Policy.Agreement is not null && grant.AgreementVersion is null)
        {
            history.Add(
                grant.RequestId, HistoryKind.Change, "Not offered for renewal: its holder has to ask again, and accept the agreement");
            if (await db.People.FindAsync([grant.PersonId], ct) is { Email: { } address })
            {
                work.Enqueue(new OutgoingMail(address, "agreement-needed", grant.RequestId));
            }

            return null;
        }

        var definition = await WorkflowForAsync(grant, ct);
        var earlier = await db.Requests.Include(each => each.Account).SingleAsync(each => each.Id == grant.RequestId, ct);
        var sponsor = await db.People.FindAsync([grant.SponsorId ?? ""], ct);
        var request = new Request
        {
            Workflow = definition.Process.Key,
            RenewsGrantId = grant.Id,
            ResourceKey = grant.ResourceKey,
            Name = earlier.Name,
            Email = earlier.Email,
            SearchText = earlier.SearchText,
            PersonId = grant.PersonId,
            RequesterId = earlier.RequesterId,
            VerifiedAt = earlier.VerifiedAt,
            Username = earlier.Username is null ? null : (await db.People.FindAsync([grant.PersonId], ct))!.Username,
            VpnUsername = earlier.VpnUsername,
            AccountId = earlier.AccountId,
            Sponsor = sponsor?.Username ?? earlier.Sponsor,
            SponsorId = sponsor?.Id,
            AnswersJson = earlier.AnswersJson,
            Requester = GoesByRequester(definition.Process, resource) && await people.FindAsync(grant.PersonId, ct) is { } holder
                ? await requesters.FactsOfAsync(holder, ct)
                : null,
            AgreementVersion = grant.AgreementVersion,
            CreatedAt = clock.GetUtcNow(),
        };
        var run = await runs.BeginAsync(request, definition, ct);
        if (HasClosed(run))
        {
            db.Instances.Remove(run.Instance);
            return null;
        }

        db.Requests.Add(request);
        history.Add(request.Id, HistoryKind.Submitted, "Renewal opened");
        audit.Record(
            "access_request.created",
            request.Target,
            new { request.Workflow, version = definition.Number, resource = request.ResourceKey, request.Email, renews = grant.Id });
        await engine.StartAsync(run, ct);
        return run;
    }

    private Task<bool> IsCarriedOnAsync(Grant grant, CancellationToken ct) => db.Grants.AnyAsync(
        other => other.PersonId == grant.PersonId && other.ResourceKey == grant.ResourceKey
            && other.State != GrantState.Ended && other.From <= grant.Until && (other.Until == null || other.Until > grant.Until),
        ct);



    /// <summary>
    /// True if the workflow or the policy reads facts about the requester. Only then is the directory asked, as a term's renewals all open
    /// at once.
    /// </summary>
    private static bool GoesByRequester(ProcessModel process, Resource? resource) =>
        resource?.Policy.Automatic.Count > 0 || resource?.Deciders.Contains(Who.Manager) == true
        || process.Expressions.Any(Variables.ReadsTheDirectory);

    internal Task<Definition> WorkflowForAsync(Grant grant, CancellationToken ct) =>
        definitions.StartedByAsync(Triggers.RenewalDue, grant.ResourceKey, ct);

    /// <summary>True once it is too late to renew: the diagram's last deadline has passed, or the next term is over.</summary>
    private bool HasClosed(Run run)
    {
        var now = clock.GetUtcNow();
        var deadline = run.Process.Nodes.OfType<BoundaryTimer>().Where(timer => timer is { Interrupting: true, Timer.Kind: TimerKind.Date })
            .Max(timer => expressions.Plan(run, timer.Timer)?.DueAt);
        return deadline <= now || (expressions.TermOf(run) is { } term && run.Terms!.After(term).Until <= now);
    }
}
