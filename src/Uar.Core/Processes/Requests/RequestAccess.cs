using Uar.Core.People.Deputies;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Instances;

namespace Uar.Core.Processes.Requests;

/// <summary>Loads a request after checking the caller's permission on it.</summary>
[Scoped]
public sealed class RequestAccess(Gate gate, Caller caller, RunStore runs, LinkStore links, Absences absences, TimeProvider clock)
{
    /// <summary>
    /// The request as an authorization target for this person. They count as its approver once one of its tasks names them, or names
    /// someone whom they stand in for and was open during that absence.
    /// </summary>
    public async Task<Target> TargetAsync(Run run, Principal principal, CancellationToken ct)
    {
        var own = run.Request.IsOwnFor(principal);
        // An owner who added someone counts as an approver of that request, although they made it.
        var isOwners = !run.Request.IsFrom(principal) && run.Resource?.IsOwnedBy(principal) == true;
        var approver = (!own || isOwners)
            && (run.Tasks.Exists(task => task.IsAddressedTo(principal)) || ResourceApprovers.Oversee(run, principal)
            || (await absences.CoveredByAsync(principal, ct)).Any(absence => !run.Request.IsFrom(absence.Person)
                && run.Tasks.Exists(task => task.IsAddressedTo(absence.Person) && !(task.ClosedAt < absence.From))));
        return run.Request.Target.With(Facts.Own, own).With(Facts.Approver, approver);
    }

    public async Task<(Run Run, Principal Principal)> OpenAsync(string requestId, string action, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        var run = await runs.OfRequestAsync(requestId, ct);
        await gate.RequireAsync(action, await TargetAsync(run, principal, ct), ct);
        return (run, principal);
    }

    /// <summary>Opens a request by the status link in a mail, for a requester without an account.</summary>
    public async Task<Run> OpenByLinkAsync(string? token, string action, CancellationToken ct)
    {
        caller.Channel = Channels.Link;
        var link = await links.RequireAsync(LinkPurpose.Status, token, ct);
        if (!link.WorksAt(clock.GetUtcNow()))
        {
            throw new RefusalException(RefusalKind.Gone, "This link has expired. If you have an account, sign in to see your requests.");
        }

        await gate.RequireAsStrangerAsync(action, new Target(Kinds.Request, link.SubjectId, Facts.Own), ct);
        return await runs.OfRequestAsync(link.SubjectId, ct);
    }
}
