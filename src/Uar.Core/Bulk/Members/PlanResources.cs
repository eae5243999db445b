using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;

namespace Uar.Core.Bulk.Members;

/// <param name="Groups">Each a DN, or a group's own name, in which * stands for any text.</param>
/// <param name="Adopt">True also gives a grant to everyone who is in them.</param>
/// <param name="Until">The end of those grants. Without one, the longest duration applies.</param>
public sealed record ResourceOrder(
    IReadOnlyList<string?>? Groups,
    IReadOnlyList<string?>? Approvers,
    string? Reason,
    string? Workflow = null,
    string? LongestDuration = null,
    bool Adopt = false,
    string? Until = null);

/// <summary>Works out which resources would be made of groups that exist. It only reads.</summary>
[Scoped]
public sealed partial class PlanResources(
    UarDb db,
    Gate gate,
    IDirectory directory,
    GivenResources resources,
    ResourceGroups rules,
    SaveResource save,
    ViewResourceForms forms,
    AccountEntryReader reader,
    TimeProvider clock)
{
    public const int MostGroups = 1000;
    private const int LongestKey = 60;

    public async Task<BatchPlan> RunAsync(ResourceOrder order, CancellationToken ct)
    {
        await resources.RequireAdminAsync(ct);
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Resource), ct);
        var batch = new ResourceBatch
        {
            Description = UserText.Required(order.Reason, "reason", PlanAccounts.LongestDescription, "Say why these groups move to Uar."),
            Workflow = order.Workflow ?? (await forms.RunAsync(ct)).FirstOrDefault(form => form.Field is not null)?.Process.Key ?? "",
            Approvers = [.. (order.Approvers ?? []).OfType<string>()],
            LongestDuration = order.LongestDuration,
            Adopts = order.Adopt,
            Until = order.Adopt ? reader.EndOf(order.Until) : null,
        };
        var sample = await save.CheckAsync(ResourceRowSteps.ChangesOf(batch), ct);
        if (batch.Until > sample.LatestEndFrom(clock.GetUtcNow()))
        {
            throw RefusalException.Invalid("until", "This end lies beyond the longest duration.");
        }

        var rows = await FindAsync(order.Groups ?? [], ct);
        await NameAsync(rows.FindAll(row => row.Error is null), ct);
        var remark = order.Adopt
            ? "Everyone who is in one of these groups gets a grant of it in your name, and is taken out when that ends. Nobody is mailed."
            : "The groups keep their members. Reconciliation lists them as extra until you adopt them.";
        return new BatchPlan(batch, rows) { Remarks = [remark], Choices = order with { Reason = null } };
    }

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex NoKeyLetters();

    private async Task<List<ResourceRow>> FindAsync(IReadOnlyList<string?> typed, CancellationToken ct)
    {
        var (rows, seen) = (new List<ResourceRow>(), new HashSet<string>());
        var entries = typed.Select(entry => UserText.Optional(entry, ResourceGroups.Field, 500)).OfType<string>().ToList();
        RequireSize(entries.Count);
        foreach (var entry in entries)
        {
            IReadOnlyList<DirectoryGroup> found = entry.StartsWith("CN=", StringComparison.OrdinalIgnoreCase)
                ? [.. new[] { await directory.FindGroupAsync(entry, ct) }.OfType<DirectoryGroup>()]
                : await directory.FindGroupsLikeAsync(entry, ct);
            if (found.Count == 0 || (found.Count > 1 && !entry.Contains('*')))
            {
                rows.Add(new ResourceRow { Name = entry });
                rows[^1].LeaveOut(BatchRowState.Failed,
                    found.Count == 0 ? "The directory has no such group." : "Several groups have this name. Give its DN.");
                continue;
            }

            rows.AddRange(found.Where(group => seen.Add(group.Id)).OrderBy(group => group.Name, StringComparer.OrdinalIgnoreCase)
                .Select(group => new ResourceRow { Name = group.Name, GroupDn = group.Dn }));
            RequireSize(rows.Count);
        }

        foreach (var (index, row) in rows.Index())
        {
            (row.Number, row.Stage) = (index + 1, ResourceRow.ResourceStage);
        }

        return rows;
    }

    private static void RequireSize(int groups)
    {
        if (groups is 0 or > MostGroups)
        {
            throw RefusalException.Invalid(ResourceGroups.Field, $"Name 1 to {MostGroups} groups; this names {groups}.");
        }
    }

    /// <summary>Gives each row a free key, or leaves it out.</summary>
    private async Task NameAsync(List<ResourceRow> rows, CancellationToken ct)
    {
        var existing = await db.Resources.AsNoTracking().ToListAsync(ct);
        var keys = existing.Select(resource => resource.Key).ToHashSet();
        var givers = existing.Where(resource => resource.RetiredAt is null)
            .SelectMany(resource => resource.Groups, (resource, group) => (resource.Key, Group: DistinguishedName.Normalize(group)))
            .ToLookup(each => each.Group, each => each.Key);
        foreach (var row in rows)
        {
            if (givers[DistinguishedName.Normalize(row.GroupDn!)].FirstOrDefault() is { } giver)
            {
                row.LeaveOut(BatchRowState.Unchanged, $"The resource {giver} gives it already.");
            }
            else if (await ObjectionAsync(row.GroupDn!, ct) is { } objection)
            {
                row.LeaveOut(BatchRowState.Skipped, objection);
            }
            else
            {
                var wanted = NoKeyLetters().Replace(Usernames.Unaccented(row.Name), "-").Trim('-') is [_, ..] letters ? letters : "group";
                wanted = wanted[..Math.Min(wanted.Length, LongestKey)];
                row.ResourceKey = Enumerable.Range(1, MostGroups)
                    .Select(number => number == 1 ? wanted : $"{wanted}-{number}").First(keys.Add);
            }
        }
    }

    private async Task<string?> ObjectionAsync(string dn, CancellationToken ct)
    {
        try
        {
            await rules.CheckAsync([ResourceGroups.Read(dn)], mayMake: false, ct);
            return null;
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            return refusal.Message;
        }
    }
}
