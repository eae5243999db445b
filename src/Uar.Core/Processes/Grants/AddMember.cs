using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Sponsorship;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Grants;

/// <summary>
/// Lets an owner add someone to their resource, inside the caller's unit of work. It makes a request that the owner has approved, and that
/// still waits for any stages which the owner cannot fill.
/// </summary>
[Scoped]
public sealed class AddMember(
    UarDb db, DefinitionStore definitions, StartRequest start, RunStore runs, CancelRun cancel, SiteSettings site, TimeProvider clock)
{
    /// <summary>Why the resource's owners cannot add people, or null if they can.</summary>
    public static string? WhyNot(Resource resource) => resource switch
    {
        { RetiredAt: not null } => $"{resource.Name} is retired, so it is given to nobody any more.",
        { Policy.Agreement: not null } => $"{resource.Name} has an agreement, which people accept when they ask for it themselves.",
        _ => null,
    };

    /// <returns>Null when an earlier addition of this person still waits.</returns>
    public async Task<Run?> RunAsync(
        Resource resource, Principal member, DateTimeOffset? until, string reason, Principal owner, CancellationToken ct)
    {
        if ((resource.IsOwnedBy(owner) ? WhyNot(resource) : $"{owner.Name} is no longer an owner of {resource.Name}.") is { } why)
        {
            throw RefusalException.Conflict(why);
        }

        if (member.Email is not null && member.Email == owner.Email)
        {
            throw RefusalException.Conflict("This account has your own address. You cannot give access to yourself.");
        }

        // Sponsored access lasts one term at most, and so does an owner's addition to the same resource.
        if (await definitions.FindLatestAsync(resource.Workflow ?? "", ct) is { } form && SponsorRules.FieldOf(form.Process) is not null)
        {
            var term = (await TermCalendar.ReadAsync(db, site.TimeZone, ct)).At(clock.GetUtcNow());
            until = until < term.Until ? until : term.Until;
        }

        var answers = new Dictionary<string, object?> { [Request.Justification] = reason };
        var definition = await definitions.StartedByAsync(Triggers.MemberAdded, resource.Key, ct);
        var asking = new Asking(definition, new CheckedForm(answers, resource.Key, resource, Events: []), member, member.Email)
        {
            AskedBy = owner,
            IsByOwner = true,
            Until = until,
        };
        PolicyRefusalException.ThrowIfUnmet(await start.CheckAsync(asking, ct));
        return (await start.RunAsync(asking, ct)).Run;
    }

    /// <summary>Cancels the open requests among these that were made for someone else, such as an owner's additions.</summary>
    /// <returns>The ids of the cancelled requests.</returns>
    public async Task<List<string>> TakeBackAsync(List<string> requestIds, string reason, CancellationToken ct)
    {
        var waiting = requestIds.Count == 0
            ? []
            : await db.Requests.Among(each => each.Id, requestIds).Where(each => each.ClosedAt == null && each.AskedById != null)
            .Select(each => each.Id).ToListAsync(ct);
        foreach (var id in waiting)
        {
            await cancel.RunAsync(await runs.OfRequestAsync(id, ct), RequestStatus.Cancelled, reason, ct);
        }

        return waiting;
    }
}
