using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;
using Uar.Workflows.Simulation;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Simulation;

/// <summary>The request, the clock and the record of one simulation.</summary>
internal sealed class Stage : TimeProvider
{
    /// <summary>Stands for the approvers of a resource whose approvers the scenario does not name.</summary>
    public const string AnyApprover = "resource";
    public const string ExampleResource = "example";
    private const string Id = "simulated";
    private const int ReviewDays = 14;

    private Stage(ProcessModel process, Scenario scenario, SimulatedSite installation)
    {
        (Installation, Now) = (installation, scenario.Start);
        Site = installation.Settings with { TimeZone = scenario.TimeZone, InternalDomains = scenario.InternalDomains };
        Expressions = new RunExpressions(new TermExpressions(Site, this), Site, this);
        Run = Begin(process, scenario);
    }

    public SimulatedSite Installation { get; }

    public SiteSettings Site { get; }

    public RunExpressions Expressions { get; }

    public Run Run { get; }

    public DateTimeOffset Now { get; private set; }

    public List<Happening> Happenings { get; } = [];

    public static Stage Set(ProcessModel process, Scenario scenario, SimulatedSite site) => new(RequireStart(process), scenario, site);

    public static ProcessModel RequireStart(ProcessModel process) => process.Nodes.OfType<StartEvent>().Count() == 1
        ? process
        : throw Simulator.Refuse("A workflow needs exactly one start event before it can be simulated.");

    public static bool IsStartedBySystem(ProcessModel process) => process.Start.Trigger is Triggers.GrantStarted or Triggers.RenewalDue;

    public override DateTimeOffset GetUtcNow() => Now;

    public ActivityDeclaration? DeclarationOf(Node node) =>
        node is TaskNode { Activity: { } name } ? Installation.Activities.GetValueOrDefault(name) : null;

    public string TitleOf(Node node) => node.Name ?? DeclarationOf(node)?.Title ?? node.Id;

    public void Note(HappeningKind kind, string text, string? key = null) => Happenings.Add(new Happening(Now, kind, text, key));

    /// <summary>Moves the clock forward, never back. It ends the grant when its time is up, whatever the diagram does.</summary>
    public void MoveClockTo(DateTimeOffset time)
    {
        if (Run.Grant is { State: not GrantState.Ended, Until: { } end } && end <= time)
        {
            Now = end > Now ? end : Now;
            EndGrant(GrantLedger.TimeIsUp);
        }

        Now = time > Now ? time : Now;
    }

    public void EndGrant(string reason)
    {
        if (Run.Grant is { State: not GrantState.Ended } grant)
        {
            (grant.State, grant.EndedEarly) = (GrantState.Ended, !(grant.Until <= Now));
            grant.Until = grant.EndedEarly ? Now : grant.Until;
            Note(HappeningKind.Grant, $"Access ends: {reason}");
        }
    }

    public void FollowStatus()
    {
        if (Run.Request.ClosedAt is not null)
        {
            return;
        }

        var (status, isFinal) = RequestStatuses.Of(Run, DeclarationOf);
        (Run.Request.Status, Run.Request.ClosedAt) = (status, isFinal ? Now : null);
        if (isFinal && status != RequestStatus.Approved)
        {
            EndGrant($"the request was {status}");
        }
    }

    private Run Begin(ProcessModel process, Scenario scenario)
    {
        var (answers, resource) = Fill(process, scenario);
        var (trigger, terms) = (process.Start.Trigger, scenario.Terms.Select(term =>
            new Term { Key = term.Key, Name = term.Name, FirstDay = term.FirstDay, LastDay = term.LastDay }));
        var address = Triggers.TakesAddress(trigger) && ViewForms.AddressField(process) is { } field ? answers[field.Name] as string : null;
        var (isPublic, accompanies) = (trigger == Triggers.PublicForm, trigger == Triggers.GrantStarted);
        var limit = resource?.LatestEndFrom(Now);
        var request = new Request
        {
            Id = Id,
            Workflow = process.Key,
            ResourceKey = resource?.Key,
            Name = isPublic ? answers.GetValueOrDefault("name") as string ?? address ?? "" : "A. Requester",
            Email = address ?? $"requester@{(Site.InternalDomains is [var domain, ..] ? domain : "example.edu")}",
            RequesterId = isPublic ? null : Id,
            Requester = isPublic ? null : (scenario.Requester ?? new()) with { ManagerId = scenario.Requester?.Manager ?? Who.Manager },
            LinkedDirectoryId = trigger == Triggers.ProfileForm ? Id : null,
            Username = isPublic ? null : "requester",
            AnswersJson = StoredJson.Write(answers),
            Until = trigger == Triggers.ReviewOpened ? Now.AddDays(ReviewDays) : scenario.EventsEnd > limit ? limit : scenario.EventsEnd,
            CreatedAt = Now,
            Status = accompanies ? RequestStatus.Approved : RequestStatus.Pending,
            ClosedAt = accompanies ? Now : null,
        };
        var grant = !IsStartedBySystem(process) ? null
            : scenario.Grant is var (from, until, _)
                ? new Grant { RequestId = Id, PersonId = "requester", ResourceKey = resource!.Key, From = from, Until = until }
            : throw Simulator.Refuse("This workflow starts from a grant, so the scenario needs \"grant\", with \"from\" and \"until\".");
        var instance = new Instance { VersionId = Id, RequestId = Id, GrantId = accompanies ? Id : null, StartedAt = Now };
        return new Run(instance, new Definition(Id, 0, process), request, resource)
        {
            Grant = accompanies ? grant : null,
            RenewedGrant = accompanies ? null : grant,
            IsSuperseded = scenario.Grant?.Superseded == true,
            Terms = new TermCalendar(terms, Site.TimeZone),
            State = new(),
        };
    }

    private (IReadOnlyDictionary<string, object?> Answers, Resource? Resource) Fill(ProcessModel process, Scenario scenario)
    {
        var (facts, (_, resourceField, namedKey)) = (scenario.Resource, ResourceForm.Of(process));
        if (IsStartedBySystem(process))
        {
            // These are the answers of the request that led to the grant, whose form is another workflow's.
            var earlier = scenario.Answers.ToDictionary(
                each => each.Key, object? (each) => each.Value.Values is [var only] ? only : each.Value.Values);
            return (earlier, ResourceOf(facts.Key ?? process.Start.Resource ?? ExampleResource, facts));
        }

        var fields = process.Start.Fields;
        var typed = scenario.Answers.ToDictionary(each => each.Key, each => each.Value.Values);
        var form = FormValidator.Validate(fields, typed, Site.InternalDomains);
        var errors = form.Errors.ToDictionary();
        var isImplied = resourceField is { Required: false } || process.Start.Trigger == Triggers.MemberAdded;
        var key = (resourceField is null ? null : form.Answers[resourceField.Name] as string) ?? namedKey
            ?? (isImplied ? facts.Key ?? ExampleResource : null);
        var resource = key is null ? null : ResourceOf(key, facts);
        foreach (var name in scenario.Answers.Keys.Except(fields.Select(field => field.Name)))
        {
            errors[name] = "The form has no such field.";
        }

        foreach (var field in fields)
        {
            var fault = (field.Type, form.Answers[field.Name]) switch
            {
                (FieldTypes.Duration, string length) => FormChecks.CheckDuration(IsoDuration.Parse(length), resource, Now),
                (FieldTypes.Date, string day) => FormChecks.CheckDay(day, Site.TimeZone, Now),
                _ => null,
            };
            if (fault is not null)
            {
                errors[field.Name] = fault;
            }
        }

        if (key is not null && (facts.Key ?? key) != key)
        {
            errors[resourceField?.Name ?? "resource"] = $"The request is for '{key}', but the scenario describes '{facts.Key}'.";
        }

        return errors.Count > 0 ? throw RefusalException.Invalid(errors) : (form.Answers, resource);
    }

    private static string AudienceOf(string? entry) => AudienceReader.OfRequests.Contains(entry) ? entry!
        : Audience.Parse($"{entry}") ?? throw Simulator.Refuse($"'{entry}' is none of role:NAME, group:DN, user:NAME and holds:RESOURCE.");

    private static Resource ResourceOf(string key, ResourceFacts facts) => new()
    {
        Key = key,
        Name = facts.Name ?? key,
        Workflow = Id,
        Approvers = facts.Approvers is null ? [AnyApprover] : [.. facts.Approvers.Select(AudienceOf)],
        Owners = [.. (facts.Owners ?? []).Select(AudienceOf)],
        Policy = facts.Policy?.WithPeople(AudienceOf) ?? ResourcePolicy.None,
        LongestDuration = facts.LongestDuration,
        VpnPortal = facts.VpnPortal,
        ApprovesAutomatically = facts.ApprovesAutomatically,
    };
}
