using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Incidents;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Core.Processes.Instances;

/// <summary>An instance with everything that belongs to it, rows that are not yet committed included.</summary>
public sealed class Run(Instance instance, Definition definition, Request request, Resource? resource)
{
    public Instance Instance { get; } = instance;

    public Definition Definition { get; } = definition;

    public ProcessModel Process => Definition.Process;

    public Request Request { get; } = request;

    public Resource? Resource { get; } = resource;

    public Grant? Grant { get; set; }

    /// <summary>The owner who added the requester. Set only in the step that starts the run, until their approval is recorded.</summary>
    public Principal? AddedBy { get; set; }

    public Grant? RenewedGrant { get; init; }

    /// <summary>True when other grants continue the access past the end of the grant that this run accompanies or renews.</summary>
    public bool IsSuperseded { get; init; }

    /// <summary>The site's terms. Null when neither the diagram, the resource nor the grant uses terms.</summary>
    public TermCalendar? Terms { get; init; }

    /// <summary>The requester's grants of the resource, where a stage depends on how long they have had it.</summary>
    public IReadOnlyList<Grant> EarlierGrants { get; init; } = [];

    /// <summary>True when the policy's <c>automatic</c> names the requester, as they were when they asked.</summary>
    public bool IsAutomatic => Resource is { Policy.Automatic: [_, ..] named } && Request.Requester is { } facts && named.Intersect(
    [
        Audience.Person($"{Request.PersonId}"), .. facts.Roles.Select(Audience.Role), .. facts.Groups.Select(Audience.Group),
        .. facts.Holds.Select(Audience.Holder),
    ]).Any();

    public bool IsApprovedAutomatically => IsAutomatic || Resource is { ApprovesAutomatically: true };

    public List<HumanTask> Tasks { get; } = [];

    public List<Decision> Decisions { get; } = [];

    public List<Bookmark> Bookmarks { get; } = [];

    public List<Incident> OpenIncidents { get; } = [];

    public RunState State
    {
        get => field ??= Instance.State;
        set => Instance.State = field = value;
    }

    public TaskNode? FindStep(string activity) => Process.Nodes.OfType<TaskNode>().FirstOrDefault(node => node.Activity == activity);
}
