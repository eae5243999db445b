using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Forms;
using Uar.Workflows.Policies;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Catalogue;

/// <param name="People">The names of those who would be asked today; at most 20.</param>
public sealed record TrialApproval(string Name, string Approvers, int Quorum, IReadOnlyList<string> People);

/// <param name="Obstacles">What else stands in the way, such as a resource that no form offers.</param>
/// <param name="Approvals">In the order in which they would be asked. A workflow can add its own.</param>
public sealed record PolicyTrial(
    string Person, string Name, IReadOnlyList<PolicyCheck> Checks, IReadOnlyList<string> Obstacles, IReadOnlyList<TrialApproval> Approvals)
{
    public bool IsPossible => Obstacles.Count == 0 && Checks.All(check => check.IsMet);
}

/// <summary>Answers "could this person get this, and who would have to approve?". It changes nothing.</summary>
[Scoped]
public sealed class TryPolicy(
    UarDb db,
    Gate gate,
    IDirectory directory,
    Principals people,
    PersonStore persons,
    AudienceMembers members,
    GrantLedger ledger,
    ResourcePresenter presenter,
    DefinitionStore definitions,
    TimeProvider clock)
{
    private const int MostNamed = 20;

    /// <param name="duration">In words or ISO 8601. Without one, the resource's longest.</param>
    public async Task<PolicyTrial> RunAsync(string key, string? username, string? duration, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Settings), ct);
        var resource = await db.Resources.FindAsync([key], ct) ?? throw RefusalException.NotFound("resource");
        var name = UserText.Required(username, "person", 256, "Give a username.").ToLowerInvariant();
        var account = await directory.FindByUsernameAsync(name, ct)
            ?? throw RefusalException.Invalid("person", $"The directory has no user {name}.");
        var (now, person) = (clock.GetUtcNow(), await persons.FindAsync(account.Id, ct) ?? Person.StandIn(account));
        var until = string.IsNullOrWhiteSpace(duration) ? resource.LatestEndFrom(now)
            : TypedDuration.TryParse(duration.Trim(), out var length) && !length.IsZero ? length.AddTo(now)
            : throw RefusalException.Invalid("duration", "Give a duration such as 4 hours or 2 days.");

        var principal = await people.AsLastKnownAsync(account, ct);
        var isAutomatic = resource.Policy.Automatic.Intersect(principal.Audiences).Any();
        var needed = resource.StagesFor(isAutomatic, await GrantLedger.EarlierAsync(db, resource, person.Id, ct), now, until);
        var rounds = needed.Select(stage => (Name: Rounds.TitleOf(stage.Name), stage.Approvers, stage.Quorum)).ToList();
        if (Rounds.AsksApprovers(resource, isAutomatic, needed))
        {
            rounds.Insert(0, ("Approval", resource.ApproversInEffect, 1));
        }

        var (write, nameOf) = (await presenter.WriterAsync([resource], ct), await presenter.NamesAsync(resource.Named, ct));
        var approvals = new List<TrialApproval>();
        foreach (var (title, approvers, quorum) in rounds)
        {
            approvals.Add(new TrialApproval(
                title, PolicyWords.AnyOf(approvers.Select(write), nameOf), quorum, await AskedAsync(approvers, resource, principal, ct)));
        }

        string?[] obstacles =
        [
            person.HasLeft ? $"{person.Name} has left." : account.IsUsableAt(now) ? null : "Their account is disabled or has expired.",
            (await ResourceForm.AllAsync(definitions, ct)).Any(form => form.Offers(resource))
                ? null
                : "No form offers it, so only an admin can give it.",
            principal.ManagerDn is null && rounds.Exists(round => round.Approvers is [Who.Manager])
                ? "Their manager has to approve, and the directory names none."
                : null,
            until > resource.LatestEndFrom(now)
                ? $"It can be given for at most {IsoDuration.Parse(resource.LongestDuration).Describe()}."
                : null,
        ];
        return new PolicyTrial(
            account.Username, account.Name, await ledger.CheckAsync(resource, person, now, until, ct),
            [.. obstacles.OfType<string>()], approvals);
    }

    private async Task<List<string>> AskedAsync(
        IReadOnlyList<string> approvers, Resource resource, Principal requester, CancellationToken ct)
    {
        var manager = approvers.Contains(Who.Manager) && requester.ManagerDn is { } dn ? await directory.FindByDnAsync(dn, ct) : null;
        var asked = await members.OfAsync(Approvers.Of(approvers, resource, sponsor: null, manager?.Id), ct);
        return [.. asked.Where(each => !requester.Is(each.PersonId)).Select(each => each.Name).Order().Take(MostNamed)];
    }
}
