using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Bulk.Members;

/// <summary>Works out who is in a resource's groups without a grant. It only reads.</summary>
[Scoped]
public sealed class PlanAdoption(
    GivenResources resources, IDirectory directory, Entitlements entitlements, AccountEntryReader reader, MemberRules rules)
{
    public async Task<BatchPlan> RunAsync(string? key, string? typedUntil, string? reason, CancellationToken ct)
    {
        var (admin, until) = (await resources.RequireAdminAsync(ct), reader.EndOf(typedUntil));
        var (given, remark) = await resources.CheckAsync(key, until, ct);
        var description = GivenResources.ReasonOf(reason);
        var batch = new MemberBatch { Description = description, ResourceKey = given.ResourceKey, Until = until, IsAdoption = true };
        if (given.Groups.Count == 0)
        {
            throw RefusalException.Conflict("This resource gives no group, so it has no members to adopt.");
        }

        var rows = await RowsAsync(given, until, admin, firstNumber: 1, ct);
        const string Effect = "Nobody joins a group, and nobody is mailed. When a grant ends, its holder is taken out.";
        return new BatchPlan(batch, rows) { Remarks = [remark, Effect] };
    }

    /// <summary>For its direct members. Someone who is in it through another group is that group's to answer for.</summary>
    internal async Task<List<MemberRow>> RowsAsync(Grant given, DateTimeOffset? until, Principal admin, int firstNumber, CancellationToken ct)
    {
        var members = new List<DirectoryAccount>();
        foreach (var group in given.Groups)
        {
            var bound = await entitlements.FindAsync(TargetKeys.Directory, group, ct);
            members.AddRange(await directory.MembersOfAsync(bound?.ExternalId ?? group, nested: false, ct));
        }

        members = [.. members.DistinctBy(member => member.Id).OrderBy(member => member.Username, StringComparer.Ordinal)];
        var (judge, rows) = (await rules.ReadAsync(given, members, admin, ct), new List<MemberRow>());
        foreach (var member in members)
        {
            var number = firstNumber + rows.Count;
            rows.Add(new() { MemberChange = MemberChange.Adopt, Number = number, ResourceKey = given.ResourceKey, Until = until });
            judge(rows[^1], member);
        }

        return rows;
    }
}
