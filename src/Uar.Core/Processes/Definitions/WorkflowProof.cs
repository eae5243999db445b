using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Mail.Editing;
using Uar.Core.Processes.Renewals;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Processes.Steps;
using Uar.Core.Provisioning.Targets;
using Uar.Workflows.Checking;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Definitions;

/// <summary>Checks that workflows and this site's resources fit together, before either of them changes.</summary>
[Scoped]
public sealed class WorkflowProof(
    UarDb db,
    Caller caller,
    DefinitionStore definitions,
    ActivityCatalog activities,
    TemplateStore templates,
    EndpointNames endpoints,
    ResourcePresenter presenter,
    SiteNames names)
{
    public Vocabulary Vocabulary => VocabularyOf(activities, templates.Names, endpoints);

    public static Vocabulary VocabularyOf(ActivityCatalog activities, IReadOnlySet<string> templates, EndpointNames endpoints) =>
        new(activities.Declarations, templates.Where(TemplateGuide.SuitsWorkflows).ToHashSet())
        {
            Roles = Roles.All,
            Endpoints = endpoints.Granting,
            NoticeEndpoints = endpoints.Notices,
        };

    /// <summary>Without a directory to ask, a person or a group that the diagram names is taken to be among the approvers.</summary>
    public static ResourceFacts WithoutDirectory(
        ResourceFacts resource,
        ProcessModel process) => resource.Approvers is null ? resource : resource with
        {
            Approvers =
            [
                .. resource.Approvers, .. SiteNames.AskedIn(process).Where(entry => Audience.Split(entry).Kind is "user" or "group"),
            ],
        };

    public static void RequireNone(IReadOnlyList<Finding> findings, string refusal)
    {
        if (findings.Count > 0)
        {
            var lines = findings.Select(finding => $"line {finding.Line}, {finding.Describe()}");
            throw new RefusalException(RefusalKind.Invalid, $"{refusal}\n{string.Join('\n', lines)}")
            {
                Details = new Dictionary<string, object?> { ["findings"] = findings },
            };
        }
    }

    /// <summary>All the findings that would stop the workflow from being published on this site.</summary>
    public async Task<IReadOnlyList<Finding>> CheckAsync(ProcessModel process, CancellationToken ct) =>
        await CheckAsync(process, await ServedByAsync(process, ct), ct);

    /// <summary>
    /// Checks a version that is in use, which can gain findings when the checker gets stricter or people leave. While the directory is
    /// down, the checks that need it are skipped.
    /// </summary>
    public async Task<IReadOnlyList<Finding>> OfPublishedAsync(Definition latest, CancellationToken ct)
    {
        try
        {
            return latest.IsRetired ? [] : await CheckAsync(latest.Process, ct);
        }
        catch (OutageException)
        {
            return await CheckAsync(latest.Process, await ServedByAsync(latest.Process, ct), asksDirectory: false, ct);
        }
    }

    /// <summary>
    /// Checks the workflow against the resources. Commands and start-up skip the directory: a command's shell may lack its settings, and
    /// start-up must not depend on it.
    /// </summary>
    public Task<IReadOnlyList<Finding>> CheckAsync(ProcessModel process, IReadOnlyList<Resource> resources, CancellationToken ct) =>
        CheckAsync(process, resources, asksDirectory: caller.Channel is not (Channels.Command or Channels.System), ct);

    private async Task<IReadOnlyList<Finding>> CheckAsync(
        ProcessModel process, IReadOnlyList<Resource> resources, bool asksDirectory, CancellationToken ct)
    {
        var (write, facts) = (await presenter.WriterAsync(resources, ct), new List<ResourceFacts>());
        foreach (var resource in resources)
        {
            var written = ResourcePresenter.FactsOf(resource, write);
            facts.Add(asksDirectory
                ? written with { Approvers = [.. written.Approvers!, .. await names.AmongApproversAsync(process, resource, ct)] }
                : WithoutDirectory(written, process));
        }

        var namesStages = process.StagesTested.Count > 0
            || process.Nodes.OfType<TaskNode>().Any(task => Who.StageIn(task.Approvers) is not null);
        var formless = namesStages ? await db.Resources.AsNoTracking().Where(each => each.Workflow == null).ToListAsync(ct) : [];
        var findings = Checker.Check(process, Vocabulary with
        {
            Resources = facts,
            OtherStages = [.. formless.SelectMany(each => each.Policy.Stages).Select(stage => stage.Name)],
        });
        return asksDirectory
            ? [.. findings.Concat(await names.CheckAsync(process, resources, ct)).OrderBy(finding => finding.Line)]
            : findings;
    }

    /// <summary>The resources that would run through this version.</summary>
    public async Task<List<Resource>> ServedByAsync(ProcessModel process, CancellationToken ct)
    {
        if (!process.Nodes.OfType<StartEvent>().Any())
        {
            return [];
        }

        List<ProcessModel> inUse =
            [.. (await definitions.InUseAsync(ct)).Select(each => each.Process).Where(each => each.Key != process.Key), process];
        var (named, servesAny) = (ResourceForm.Of(process).NamedKey, process.Start.Trigger is Triggers.RenewalDue or Triggers.MemberAdded);
        var resources = await db.Resources.Where(
            each => each.RetiredAt == null && (servesAny || each.Key == named || each.Workflow == process.Key))
            .OrderBy(each => each.Key).ToListAsync(ct);
        return resources.FindAll(resource => Serves(process, resource, inUse));
    }

    /// <summary>Refuses a change that gives one of the resource's workflows a finding which it did not have.</summary>
    /// <param name="before">Null for a new resource.</param>
    public async Task RequireServedAsync(Resource resource, Resource? before, CancellationToken ct)
    {
        var inUse = (await definitions.InUseAsync(ct)).Select(each => each.Process).ToList();
        foreach (var process in Serving(resource, inUse))
        {
            if ((await CheckAsync(process, [resource], ct)).Where(finding => !finding.IsHarmless).ToList() is not [_, ..] findings)
            {
                continue;
            }

            // Without a resource, the checker also follows paths on which no stage is needed, so its missing approvals excuse nothing.
            var known = before is not null && Serving(before, inUse).Contains(process)
                ? await CheckAsync(process, [before], ct)
                : (await CheckAsync(process, [], ct)).Where(finding => finding.Rule != RuleNames.GrantWithoutApproval);
            RequireNone(
                findings.FindAll(finding => finding.Rule == RuleNames.PolicyUnmet || !known.Any(finding.IsLike)),
                $"The workflow '{process.Key}' cannot serve {resource.Name} like this. Change it first, or choose another form:");
        }
    }

    internal static bool Serves(ProcessModel process, Resource resource, List<ProcessModel> inUse) =>
        (Triggers.HasForm(process.Start.Trigger) && resource.Key == ResourceForm.Of(process).NamedKey)
            || Serving(resource, inUse).Contains(process);

    /// <summary>
    /// The workflows that serve the resource: its form, its renewal, its owners' additions, and any profile form that names it.
    /// </summary>
    private static IEnumerable<ProcessModel> Serving(Resource resource, List<ProcessModel> inUse)
    {
        ProcessModel? Started(string trigger) => StartedWorkflows.Choose(trigger, resource.Key, inUse);
        var form = inUse.Find(process => ResourceForm.IsOpenToAll(process) && ResourceForm.Of(process).Offers(resource));
        var renewal = form is not null && SponsorRules.FieldOf(form) is not null ? Started(Triggers.RenewalDue) : null;
        var addition = resource.Owners is [] ? null : Started(Triggers.MemberAdded);
        var profileForms = inUse.Where(process =>
            process.Start.Trigger == Triggers.ProfileForm && resource.RetiredAt is null
                && ResourceForm.Of(process).NamedKey == resource.Key);
        return new[] { form, renewal, addition }.OfType<ProcessModel>().Concat(profileForms);
    }
}
