using Uar.Core.Access.Resources;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Sponsorship;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Tasks;

/// <summary>Who may answer an approval. These rules are fixed: no policy and no role overrides them.</summary>
[Scoped]
public sealed class Approvers(SiteSettings site)
{
    /// <summary>The audiences that an input such as <c>role:director; resource</c> names for this run.</summary>
    public static IReadOnlyList<string> Resolve(Run run, string input)
    {
        // A stage that the policy has lost since the diagram was drawn falls to the resource's approvers.
        var entries = Who.StageIn(input) is { } stage
            ? run.Resource?.Policy.FindStage(stage)?.Approvers ?? [Who.Resource]
            : Who.Split(input).Select(entry => entry is Who.Resource or Who.Owners or Who.Sponsor or Who.Manager
                ? entry
                : Audience.Parse(entry) ?? throw new StepFailedException($"'{entry}' names no role, group or user."));
        var sponsor = run.Request.SponsorId is { } id ? Audience.Person(id)
            : run.Request.Answers.GetValueOrDefault(SponsorRules.Field) is string name ? Audience.User(name)
            : null;
        return Of(entries, run.Resource, sponsor, run.Request.Requester?.ManagerId);
    }

    /// <summary>
    /// Replaces the words <c>resource</c>, <c>owners</c>, <c>sponsor</c> and <c>manager</c> with the audiences that they stand for.
    /// </summary>
    public static IReadOnlyList<string> Of(IEnumerable<string> entries, Resource? resource, string? sponsor, string? managerId) =>
    [
        .. entries.SelectMany(entry => entry == Who.Resource ? resource?.ApproversInEffect ?? [] : [entry]).SelectMany(entry => entry switch
        {
            Who.Owners => resource?.Owners ?? [],
            Who.Sponsor => sponsor is null ? [] : [sponsor],
            Who.Manager => managerId is null ? [] : [Audience.Person(managerId)],
            _ => [entry],
        }).Distinct(),
    ];

    /// <summary>Why this person cannot decide this task, whatever their roles; null when nothing bars them.</summary>
    public string? Objection(Run run, HumanTask task, KnownPerson person)
    {
        if (IsRequester(run.Request, person))
        {
            return person.Is(run.Request.AskedById)
                ? "You asked for this, so you cannot decide it."
                : "You cannot decide your own request.";
        }

        // Matches by username, as someone who answered without an account may have a second person id until the two are linked.
        if (run.Decisions.Exists(
            each => each.Decider == person.Username && !person.Is(each.DeciderId) && Principal.HasNoAccount(each.DeciderId)))
        {
            return "You have already answered this request, before you had an account.";
        }

        return run.Decisions.Find(decision => decision.Involves(person) && decision.IsOfAnotherStage(task)) is { } other
            ? $"{(person.Is(other.DeciderId) ? "You have" : "Your deputy has")} already decided another stage of this request, "
                + "so this one needs someone else."
            : null;
    }

    /// <summary>
    /// True if the person may be the requester. It is used only to refuse, so unlike <see cref="Request.IsOwnFor"/> it counts any address
    /// that may be theirs.
    /// </summary>
    public bool IsRequester(Request request, KnownPerson person)
    {
        var namesake = request.Email is { } address && site.IsInternal(address) && Usernames.Mailbox(address) == person.Username;
        return request.IsOwnFor(person) || namesake || person.Aliases.Append(person.Email).Any(own => SameMailbox(request.Email, own));
    }

    private static bool SameMailbox(string? one, string? other) => one is not null && other?.Contains('@') == true
        && Usernames.Mailbox(one) == Usernames.Mailbox(other) && one[one.LastIndexOf('@')..] == other[other.LastIndexOf('@')..];
}
