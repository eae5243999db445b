using Uar.Core.Definitions;
using Uar.Core.Grants;
using Uar.Core.Incidents;
using Uar.Core.Requests;
using Uar.Core.Resources;
using Uar.Core.Tasks;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Core.Instances;

/// <summary>An instance with everything that belongs to it, rows that are not yet committed included.</summary>
public sealed class Run(Instance instance, Definition definition, Request request, Resource? resource)
{
    public Instance Instance { get; } = instance;

    public Definition Definition { get; } = definition;

    public ProcessModel Process => Definition.Process;

    public Request Request { get; } = request;

    public Resource? Resource { get; } = resource;

    public Grant? Grant { get; set; }

    public List<HumanTask> Tasks { get; init; } = [];

    public List<Decision> Decisions { get; init; } = [];

    public List<Bookmark> Bookmarks { get; init; } = [];

    public List<Incident> OpenIncidents { get; init; } = [];

    public RunState State
    {
        get => field ??= Instance.State;
        set => Instance.State = field = value;
    }

    public TaskNode? FindStep(string activity) => Process.Nodes.OfType<TaskNode>().FirstOrDefault(node => node.Activity == activity);
}
