using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Mail.Editing;
using Uar.Core.Processes.Steps;
using Uar.Core.Provisioning.Targets;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Definitions;

public sealed record NamedResource(string Key, string Name);

/// <summary>What a diagram can name on this site.</summary>
public sealed record VocabularyView(
    IReadOnlyList<ActivityDeclaration> Activities,
    IReadOnlyList<string> Roles,
    IReadOnlyList<NamedResource> Resources,
    IReadOnlyList<string> Stages,
    IReadOnlyList<string> Templates,
    IReadOnlyList<string> Endpoints,
    IReadOnlyList<string> NoticeEndpoints);

[Scoped]
public sealed class ViewVocabulary(UarDb db, Gate gate, ActivityCatalog activities, TemplateStore templates, EndpointNames endpoints)
{
    public async Task<VocabularyView> RunAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Workflow), ct);
        var resources = await db.Resources.AsNoTracking().Where(resource => resource.RetiredAt == null)
            .OrderBy(resource => resource.Name).ToListAsync(ct);
        return new VocabularyView(
            [.. activities.Declarations.Values.OrderBy(activity => activity.Title, StringComparer.Ordinal)],
            Roles.All,
            resources.ConvertAll(resource => new NamedResource(resource.Key, resource.Name)),
            [.. resources.SelectMany(resource => resource.Policy.Stages)
                .Select(stage => stage.Name).Distinct().Order(StringComparer.Ordinal)],
            [.. templates.Names.Where(TemplateGuide.SuitsWorkflows).Order(StringComparer.Ordinal)],
            [.. endpoints.Granting.Order(StringComparer.Ordinal)],
            [.. endpoints.Notices.Order(StringComparer.Ordinal)]);
    }
}
