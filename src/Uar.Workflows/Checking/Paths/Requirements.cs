using Uar.Workflows.Checking.Rules;
using Uar.Workflows.Expressions;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;
using Uar.Workflows.Time;

namespace Uar.Workflows.Checking.Paths;

/// <summary>
/// A token may be at one of <paramref name="Steps"/> only after one of the tasks in <paramref name="MetBy"/> was approved.
/// </summary>
/// <param name="Subject">What is demanded, such as a stage's name. A step gets one finding for each.</param>
/// <param name="Fault">The finding's message, without the step's name at its start.</param>
internal sealed record Requirement(string Rule, string Subject, IReadOnlySet<string> Steps, IReadOnlySet<string> MetBy, string Fault);

/// <summary>One exploration of a diagram: the assumptions under which it runs, and the resources' requirements to check.</summary>
/// <param name="NeedsApproval">False when these runs are taken only by requests that a policy lets through without approval.</param>
internal sealed record Search(Assumptions Assumptions, IReadOnlyList<Requirement> Requirements, bool NeedsApproval);

/// <summary>Works out what a diagram's resources demand of its paths, for each kind of request that their policies tell apart.</summary>
internal sealed class Requirements(ProcessModel process, DiagramGraph terrain, IReadOnlyList<ResourceFacts> resources)
{
    // Durations are compared from a short and a long month, because whether P1M is longer than P30D depends on the month.
    private static readonly DateTimeOffset[] Starts = [new(2027, 2, 1, 0, 0, 0, TimeSpan.Zero), new(2027, 7, 1, 0, 0, 0, TimeSpan.Zero)];

    private readonly List<TaskNode> _approvals = [.. process.Nodes.OfType<TaskNode>().Where(task => terrain.Approving.Contains(task.Id))];

    /// <summary>One search for each combination of the stages that conditions test, and for each resource key that they test.</summary>
    public IEnumerable<Search> Searches()
    {
        var keyPaths = Variables.NamingTheResource(process).ToList();
        var testedKeys = resources.Count == 0
            ? []
            : Variables.ComparedIn(process).Where(each => keyPaths.Contains(each.Path)).Select(each => each.Text).ToHashSet();
        Assumptions Assume(Func<string, bool> needs, string? key) => new(new(process.StagesTested
            .Select(name => (Path: $"needs.{name}", Value: (object)needs(name)))
            .Concat(key is null ? [] : keyPaths.Select(path => (path, (object)key))).ToDictionary(), StringComparer.Ordinal));

        var kinds = (
            from resource in resources
            from kind in KindsOf(resource)
            let key = testedKeys.Count == 0 ? null : testedKeys.Contains(resource.Key!) ? resource.Key : ""
            select (Assumptions: Assume(name => kind.Needed.Any(stage => stage.Name == name), key), Kind: kind)).ToList();
        var byAssumptions = kinds.ToLookup(each => each.Assumptions.Key, each => each.Kind);
        var tested = process.StagesTested.ToList();
        var free = Enumerable.Range(0, 1 << tested.Count)
            .Select(bits => Assume(name => (bits >> tested.IndexOf(name) & 1) == 1, key: null));
        return
            from assumptions in kinds.Select(each => each.Assumptions).Concat(free).DistinctBy(each => each.Key)
            let own = byAssumptions[assumptions.Key]
            select new Search(
                assumptions,
                [.. own.SelectMany(Of).DistinctBy(each => (each.Rule, each.Subject, Listed(each.Steps), Listed(each.MetBy)))],
                NeedsApproval: resources.Count == 0 || own.Any(kind => kind is not { IsAutomatic: true, Needed: [] }));
    }

    internal static string Listed(IReadOnlySet<string> ids) => string.Join(' ', ids.Order(StringComparer.Ordinal));

    /// <summary>
    /// The resource's longest duration is ignored here: consecutive grants add up, so a stage for longer access can still be needed.
    /// </summary>
    private static IEnumerable<Kind> KindsOf(ResourceFacts resource)
    {
        var policy = resource.Policy ?? ResourcePolicy.None;
        var kinds =
            from isAutomatic in new[] { false, policy.Automatic.Count > 0 }
            from start in Starts
            from until in policy.Stages.Select(stage => stage.LongerThan).OfType<string>()
                .Select(length => (DateTimeOffset?)IsoDuration.Parse(length).AddTo(start)).Append(null)
            select new Kind(resource, isAutomatic, policy.StagesFor(isAutomatic, start, until));
        return kinds.DistinctBy(kind => (kind.IsAutomatic, string.Join(' ', kind.Needed.Select(stage => stage.Name))));
    }

    private static string? StageOf(TaskNode task) => task.Activity == ActivityNames.Approval ? Who.StageIn(task.Approvers) : null;

    /// <summary>
    /// Whether this task's approval can count as one by the resource's approvers. Approvers known only at run time are assumed to count.
    /// </summary>
    private static bool SpeaksFor(ResourceFacts resource, TaskNode task) => resource.Approvers is not { } approvers
        || task.Approvers is null || Liquid.IsTemplate(task.Approvers)
        || (StageOf(task) is { } stage && (StagesSuffice(resource) || resource.Policy?.FindStage(stage) is null))
        || Who.Split(task.Approvers).Any(entry => entry is Who.Resource or Who.Sponsor
            || approvers.Append("role:admin").Contains(entry, StringComparer.OrdinalIgnoreCase));

    /// <summary>
    /// Whether the policy's stages are enough, without the resource's own approvers. Admins are listed only as a fallback for those.
    /// </summary>
    private static bool StagesSuffice(ResourceFacts resource) => resource.ApprovesAutomatically
        || resource.Approvers is null or [] or ["role:admin", ..] || resource.Policy?.Stages.Any(stage => stage.LongerThan is null) == true;

    private IEnumerable<Requirement> Of(Kind kind)
    {
        var resource = kind.Resource;

        // This request is never approved automatically, so paths where that happens count as meeting every requirement.
        var impossible = kind.IsAutomatic || resource.ApprovesAutomatically
            ? []
            : _approvals.FindAll(task => task.Activity == ActivityNames.AutomaticApproval);
        HashSet<string> Those(Func<TaskNode, bool> counts) => [.. _approvals.Where(counts).Concat(impossible).Select(task => task.Id)];

        foreach (var stage in kind.Needed)
        {
            var when = stage.LongerThan is { } length ? $" for access longer than {IsoDuration.Parse(length).Describe()}" : "";
            yield return new Requirement(
                RuleNames.PolicyUnmet,
                stage.Name,
                terrain.Granting,
                Those(task => task.Activity == ActivityNames.PolicyApproval || StageOf(task) == stage.Name),
                $"can start without the stage '{stage.Name}', which {resource.Title} needs{when}. "
                + $"Use the step Policy approval, or an approval by stage:{stage.Name}.");
        }

        if (!kind.IsAutomatic && (kind.Needed is [] || !StagesSuffice(resource))
            && !_approvals.TrueForAll(task => SpeaksFor(resource, task)))
        {
            yield return new Requirement(
                RuleNames.WrongApprovers,
                "",
                terrain.Granting,
                Those(task => SpeaksFor(resource, task)),
                $"can start after approvals that do not count for {resource.Title}, so no access would be given. "
                + "Ask the resource's approvers, or have an admin add these people to them.");
        }

        foreach (var task in process.Nodes.OfType<TaskNode>())
        {
            if (FaultOf(task, kind) is { } fault)
            {
                yield return new Requirement(RuleNames.BadInput, "", new HashSet<string> { task.Id }, Those(_ => false), fault);
            }
        }
    }

    /// <summary>Why the step would fail for every request of this kind; null if it would not.</summary>
    private string? FaultOf(TaskNode task, Kind kind)
    {
        var resource = kind.Resource;
        var asked = task.Activity == ActivityNames.PolicyApproval ? kind.Needed : kind.Needed.Where(stage => stage.Name == StageOf(task));
        string? Plain(string input) =>
            task.Inputs.GetValueOrDefault(input) is { Length: > 0 } text && !Liquid.IsTemplate(text) ? text : null;
        return task.Activity switch
        {
            ActivityNames.Grant when TypedDuration.TryParse(task.Inputs.GetValueOrDefault("until"), out var length)
                && IsoDuration.TryParse(resource.LongestDuration, out var longest)
                && Starts.All(start => length.AddTo(start) > longest.AddTo(start)) =>
                $"gives access for {length.Describe()}, but {resource.Title} can be given for at most {longest.Describe()}.",
            ActivityNames.Grant when Plain("resource") is { } named && named != (resource.Key ?? named) =>
                $"names the resource '{named}', but can start in a request for {resource.Title}.",
            ActivityNames.Vpn when resource.VpnPortal is null => $"records VPN access, but {resource.Title} has no VPN portal.",
            ActivityNames.Vpn when Plain("portal") is { } named && named != resource.VpnPortal =>
                $"names the VPN portal '{named}', but that of {resource.Title} is '{resource.VpnPortal}'.",
            _ when Who.Split(task.Approvers).Contains(Who.Owners) && resource.Owners is null or [] =>
                $"asks the owners, but {resource.Title} has none.",
            _ => asked.Select(stage => stage.Approvers.Select(entry => MissingPeople.WhyNobodyIs(entry, process)).ToList() is var why
                && !why.Contains(null)
                ? $"asks the stage '{stage.Name}' of {resource.Title}, but {why[0]}."
                : null).FirstOrDefault(fault => fault is not null),
        };
    }

    /// <summary>The requests for a resource that need the same stages.</summary>
    private sealed record Kind(ResourceFacts Resource, bool IsAutomatic, IReadOnlyList<PolicyStage> Needed);
}
