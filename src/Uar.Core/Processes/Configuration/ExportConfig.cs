using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;

namespace Uar.Core.Processes.Configuration;

/// <summary>Reads a site's configuration. It holds no secret, as those are all in the settings.</summary>
[Scoped]
public sealed class ExportConfig(UarDb db, Gate gate, ResourcePresenter presenter, AudienceNames names, TemplateStore templates)
{
    internal const string AppliedFact = "applied:";

    public async Task<List<ConfigItem>> RunAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Settings), ct);
        var (templateOf, resources) = (await templates.SnapshotAsync(ct), await db.Resources.AsNoTracking().ToListAsync(ct));
        var write = await presenter.WriterAsync(resources, ct);
        var workflows = await db.WorkflowVersions.AsNoTracking().Where(version => version.RetiredAt == null)
            .Where(version => !db.WorkflowVersions.Any(later => later.Key == version.Key && later.Number > version.Number)).ToListAsync(ct);
        List<ConfigItem> items =
        [
            .. templates.Names.Select(templateOf).Select(mail => ConfigItem.Of(mail) with { IsShipped = !mail.IsEdited }),
            .. (await db.Terms.AsNoTracking().ToListAsync(ct))
            .Select(term => ConfigItem.Of(term.Key, new TermFile(term.Name, $"{term.FirstDay:O}", $"{term.LastDay:O}"))),
            .. workflows.Select(version => ConfigItem.Of(version.Key, version.File) with { IsShipped = version.PublishedBy is null }),
            .. resources.Select(resource => ItemOf(ResourceView.Whole(resource, write)) with
            {
                IsShipped = resource is { EditedAt: null, RetiredAt: null },
            }),
            .. (await SchedulesAsync(ct)).Select(schedule => schedule.Item),
        ];
        var applied = await AppliedAsync(ct);
        return items.CountBy(item => item.Path).FirstOrDefault(same => same.Value > 1).Key is { } path
            ? throw RefusalException.Conflict(
                $"Two repeating reviews have the same name, and would share {path}. Stop one, and give it another.")
            : items.ConvertAll(item => item with { Applied = applied.GetValueOrDefault(item.Path) });
    }

    /// <summary>The hash that was last applied from files, by path. It is empty for an item that applying removed.</summary>
    internal Task<Dictionary<string, string>> AppliedAsync(CancellationToken ct) => db.SiteFacts.AsNoTracking()
        .Where(fact => EF.Functions.Like(fact.Name, AppliedFact + "%"))
        .ToDictionaryAsync(fact => fact.Name[AppliedFact.Length..], fact => fact.Value, ct);

    internal async Task<ConfigItem?> ResourceAsync(string key, CancellationToken ct) =>
        await db.Resources.FindAsync([key], ct) is { } resource ? ItemOf(await presenter.ViewOfAsync(resource, ct)) : null;

    /// <summary>The reviews that are set to repeat, newest first.</summary>
    internal async Task<List<(string ReviewId, ConfigItem Item)>> SchedulesAsync(CancellationToken ct)
    {
        var reviews = await db.Reviews.AsNoTracking().Where(review => review.NextAt != null)
            .OrderByDescending(review => review.OpenedAt).ToListAsync(ct);
        var name = await names.NamerAsync(reviews.SelectMany(review => review.Reviewers), ct);
        return reviews.ConvertAll(review => (review.Id, ConfigItem.Of(
            new ScheduleFile(
                review.Name, review.Resources, review.Reviewers.ConvertAll(each => name(each).Written),
                "", review.OnSilence, review.Every!),
            review.Due - review.OpenedAt)));
    }

    private static ConfigItem ItemOf(ResourceView view) => ConfigItem.Of(
        view.Key,
        new ResourceChanges(
            view.Key, view.Name, view.Description, view.Workflow, view.Groups, view.Approvers, view.LongestDuration, view.VpnPortal,
            view.ApprovesAutomatically, view.RemovesExtraMembers, view.Retired,
            MakeGroups: false, view.Entitlements, view.Owners, view.Policy,
            AccountFolder: view.AccountFolder));
}
