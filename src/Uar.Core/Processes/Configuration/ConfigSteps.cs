using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Mail.Editing;
using Uar.Core.Processes.Reviews;
using Uar.Core.Processes.Terms;

namespace Uar.Core.Processes.Configuration;

/// <summary>Applies one configuration item through the same operations as the studio, inside the caller's transaction.</summary>
[Scoped]
public sealed class ConfigSteps(
    UarDb db,
    ExportConfig export,
    SaveResource saveResource,
    DeleteResource deleteResource,
    SaveTerm saveTerm,
    SaveTemplate saveTemplate,
    PublishWorkflow publish,
    OpenReview openReview,
    StopReview stopReview)
{
    /// <param name="present">The item as the site had it at the start.</param>
    /// <param name="confirm">Allows the step to end access. Without it, such a step is refused with the names of those affected.</param>
    public async Task TakeAsync(ConfigItem item, ConfigItem? present, bool confirm, CancellationToken ct)
    {
        switch (item.Value)
        {
            case ResourceChanges changes:
                // Reads the resource again, as publishing a workflow that names it may have changed it since the start.
                if (await export.ResourceAsync(item.Key, ct) is var now && now?.Text != item.Text)
                {
                    await saveResource.RunAsync(now is null ? null : item.Key, Differences(changes, now) with { Confirm = confirm }, ct);
                }

                break;
            case TermFile term:
                var input = new TermInput(term.Name, term.Start, term.End, confirm) { Key = item.Key };
                await saveTerm.RunAsync(present is null ? null : item.Key, input, ct);
                break;
            case ScheduleFile each:
                await RemoveAsync(item, ct);
                await openReview.RunAsync(
                    new ReviewOrder(each.Name, each.Resources, each.Reviewers, each.Due, each.OnSilence, each.Every), ct);
                break;
            case MailTemplate mail:
                await saveTemplate.RunAsync(
                    mail.Name, new TemplateInput(mail.Subject, mail.Body, (present?.Value as MailTemplate)?.Version), ct);
                break;
            default:
                await publish.RunAsync((byte[])item.Value, "Applied from files", ct);
                break;
        }
    }

    /// <summary>
    /// Deletes a resource, or retires one that is in use. For a schedule it stops the repeats; an open review runs to its end.
    /// </summary>
    public async Task RemoveAsync(ConfigItem item, CancellationToken ct)
    {
        if (item.Value is ResourceChanges)
        {
            await deleteResource.RunAsync(item.Key, ct);
            return;
        }

        foreach (var (id, _) in (await export.SchedulesAsync(ct)).Where(each => each.Item.Path == item.Path))
        {
            await stopReview.RunAsync(id, cancels: false, ct);
        }
    }

    /// <summary>
    /// Breaks a cycle of items that need each other, such as two new resources that conflict, or a stage renamed in both policy and
    /// workflow. It makes the resource exist without a form, until its own step saves and checks it.
    /// </summary>
    public async Task BreakCycleAsync(ConfigItem item, CancellationToken ct)
    {
        if (item.Value is ResourceChanges changes)
        {
            var exists = await db.Resources.AnyAsync(resource => resource.Key == item.Key, ct);
            await saveResource.RunAsync(
                exists ? item.Key : null, new ResourceChanges(item.Key, exists ? null : changes.Name, Workflow: ""), ct);
        }
    }

    /// <summary>A line for each holder who keeps their grant, but loses one of its groups or entitlements.</summary>
    public async Task<List<string>> LossesAsync(ConfigItem before, ConfigItem after, CancellationToken ct)
    {
        if (string.Join(", ", Given(before).Except(Given(after), StringComparer.OrdinalIgnoreCase)) is not [_, ..] lost)
        {
            return [];
        }

        var key = before.Key;
        var holders = await db.Grants.Where(grant => grant.ResourceKey == key && grant.State == GrantState.Live)
            .Select(grant => new { grant.Holder!.Name, grant.Holder.Username }).Distinct().OrderBy(each => each.Username).ToListAsync(ct);
        return holders.ConvertAll(holder => $"{holder.Name} ({holder.Username}) keeps {key}, which no longer gives {lost}");
    }

    /// <summary>
    /// A warning for each group or entitlement that starts to lose its members without a grant. Only the next reconciliation finds who they
    /// are.
    /// </summary>
    public static IEnumerable<string> ExtraMembersOf(ConfigItem? before, ConfigItem? after)
    {
        static IEnumerable<string> Tidied(ConfigItem? item) =>
            item?.Value is ResourceChanges { RemovesExtraMembers: true } ? Given(item) : [];
        return Tidied(after).Except(Tidied(before), StringComparer.OrdinalIgnoreCase)
            .Select(name => $"Whoever is in {name} without a grant is removed, as {after!.Key} has removesExtraMembers");
    }

    private static IEnumerable<string> Given(ConfigItem item) => item.Value is ResourceChanges resource
        ? resource.Groups!.OfType<string>().Concat(resource.Entitlements!.Select(each => each!.Label))
        : [];

    /// <summary>
    /// Leaves out unchanged groups, entitlements and policy. They are then not checked again, so a target that is down blocks no other
    /// edit.
    /// </summary>
    private static ResourceChanges Differences(ResourceChanges wanted, ConfigItem? present)
    {
        if (present?.Value is not ResourceChanges now)
        {
            return wanted;
        }

        var givesSame = wanted.Groups!.SequenceEqual(now.Groups!) && wanted.Entitlements!.SequenceEqual(now.Entitlements!);
        return wanted with
        {
            Groups = givesSame ? null : wanted.Groups,
            Entitlements = givesSame ? null : wanted.Entitlements,
            Policy = SaveResource.FingerprintOf(wanted.Policy) == SaveResource.FingerprintOf(now.Policy) ? null : wanted.Policy,
        };
    }
}
