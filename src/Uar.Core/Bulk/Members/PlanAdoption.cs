using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Bulk.Members;

/// <summary>Works out who is in a resource's groups and entitlements without a grant. It only reads.</summary>
[Scoped]
public sealed class PlanAdoption(
    UarDb db,
    GivenResources resources,
    IDirectory directory,
    Connectors connectors,
    Entitlements entitlements,
    AccountEntryReader reader,
    MemberRules rules)
{
    public async Task<BatchPlan> RunAsync(string? key, string? typedUntil, string? reason, CancellationToken ct)
    {
        var (admin, until) = (await resources.RequireAdminAsync(ct), reader.EndOf(typedUntil));
        var (given, remark) = await resources.CheckAsync(key, until, ct);
        var description = GivenResources.ReasonOf(reason);
        var batch = new MemberBatch { Description = description, ResourceKey = given.ResourceKey, Until = until, IsAdoption = true };
        if (!given.Parts().Any())
        {
            throw RefusalException.Conflict("This resource gives no group or entitlement, so it has no members to adopt.");
        }

        var rows = await RowsAsync(given, until, admin, firstNumber: 1, ct);
        const string Effect = "Nobody joins a group, and nobody is mailed. When a grant ends, its holder is taken out.";
        return new BatchPlan(batch, rows) { Remarks = [remark, Effect] };
    }

    /// <summary>One row for each direct member. Members of nested groups are left to those groups.</summary>
    internal async Task<List<MemberRow>> RowsAsync(
        Grant given, DateTimeOffset? until, Principal admin, int firstNumber, CancellationToken ct)
    {
        var members = new List<DirectoryAccount>();
        foreach (var group in given.Groups)
        {
            var bound = await entitlements.FindAsync(TargetKeys.Directory, group, ct);
            members.AddRange(await directory.MembersOfAsync(bound?.ExternalId ?? group, nested: false, ct));
        }

        var elsewhere = await MembersElsewhereAsync(given, ct);
        var had = elsewhere.Where(each => each.Member.Account is not null)
            .ToLookup(each => each.Member.Account!.Id, each => each.EntitlementId);
        members.AddRange(elsewhere.Select(each => each.Member.Account).OfType<DirectoryAccount>());
        members = [.. members.DistinctBy(member => member.Id).OrderBy(member => member.Username, StringComparer.Ordinal)];
        var (judge, rows) = (await rules.ReadAsync(given, members, admin, ct), new List<MemberRow>());
        foreach (var member in members)
        {
            var number = firstNumber + rows.Count;
            rows.Add(new() { MemberChange = MemberChange.Adopt, Number = number, ResourceKey = given.ResourceKey, Until = until });
            rows[^1].FormerGroups = [.. had[member.Id]];
            judge(rows[^1], member);
        }

        foreach (var name in elsewhere.Where(each => each.Member.Account is null).Select(each => each.Member.Username!).Distinct().Order())
        {
            rows.Add(new() { MemberChange = MemberChange.Adopt, Number = firstNumber + rows.Count, Name = name, Username = name });
            rows[^1].LeaveOut(BatchRowState.Skipped, "No account in the directory leads to this member.");
        }

        return rows;
    }

    private async Task<List<(string EntitlementId, Member Member)>> MembersElsewhereAsync(Grant given, CancellationToken ct)
    {
        var members = new List<(string, Member)>();
        foreach (var own in given.Entitlements)
        {
            var connector = connectors.Find(own.Target) as IListingConnector
                ?? throw RefusalException.Conflict(Connectors.NoLongerNamed(own.Target));
            try
            {
                var listed = await connector.MembersAsync(
                    await db.Entitlements.AsNoTracking().SingleAsync(each => each.Id == own.Id, ct), ct)
                    ?? throw RefusalException.Conflict(
                        $"{connector.Title} cannot list the members of {own.ShortName}. Give the resource to a list.");
                members.AddRange(listed.Where(member => !member.IsIndirect).Select(member => (own.Id, member)));
            }
            catch (StepFailedException refusal)
            {
                throw RefusalException.Conflict(refusal.Message);
            }
        }

        return members;
    }
}
