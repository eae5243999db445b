using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Reconciliation;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Processes.Reviews;

/// <summary>Reads the targets to find people who have a resource's groups or entitlements without a grant.</summary>
[Scoped]
public sealed class UngrantedMembers(UarDb db, UnitOfWork work, ManagedEntitlements given, Connectors connectors)
{
    /// <param name="accounts">Receives the account of each member, by its id.</param>
    /// <param name="gaps">Receives a sentence for each entitlement that cannot be read.</param>
    public async Task<List<ReviewItem>> FindAsync(
        List<string> keys, Dictionary<string, DirectoryAccount> accounts, List<string> gaps, CancellationToken ct)
    {
        var (items, silent) = (new List<ReviewItem>(), new HashSet<string>());
        foreach (var managed in (await given.ListAsync(ct)).Where(each => each.Resources.Intersect(keys).Any()))
        {
            try
            {
                // A target that has failed to answer is not asked again, as each entitlement would wait for the whole timeout.
                items.AddRange(silent.Contains(managed.Target)
                    ? throw new OutageException(managed.Target, "it did not answer")
                    : await FindAsync(managed, managed.Resources.First(keys.Contains), accounts, ct));
            }
            catch (Exception error) when (error is OutageException or StepFailedException)
            {
                silent.UnionWith(error is OutageException ? [managed.Target] : []);
                gaps.Add($"{managed.Name} could not be read, so its members without a grant are not among the rows.");
            }
        }

        return items;
    }

    private async Task<List<ReviewItem>> FindAsync(
        ManagedEntitlement managed, string resourceKey, Dictionary<string, DirectoryAccount> accounts, CancellationToken ct)
    {
        var entitlement = await work.RunAsync(() => given.EntitlementOfAsync(managed, ct), ct);
        if (connectors.Find(managed.Target) is not IListingConnector connector
            || await connector.MembersAsync(entitlement, ct) is not { } members)
        {
            throw new StepFailedException("It lists no members.");
        }

        // Assignments are read after the members, so that someone who gets a grant in between is not listed.
        var known = await db.Assignments.Where(each => each.EntitlementId == entitlement.Id)
            .Where(each => each.Wanted == Wanted.Present || each.State != AssignmentState.Confirmed)
            .Select(each => new { each.Member, each.Person.DirectoryId }).ToListAsync(ct);
        var (names, accountIds) =
            (known.Select(each => each.Member).ToHashSet(), known.Select(each => each.DirectoryId).OfType<string>().ToHashSet());
        foreach (var account in members.Select(member => member.Account).OfType<DirectoryAccount>())
        {
            accounts[account.Id] = account;
        }

        return
        [
            .. from member in members
               where !names.Contains(member.Value) && !accountIds.Contains(member.Account?.Id ?? member.Value)
               let username = member.Account?.Username ?? member.Username!
               let note = $"In {managed.Name} without a grant{(member.IsIndirect ? ", in a way that Uar cannot change" : null)}"
               select new ReviewItem
               {
                   Member = new(managed.Target, managed.Key, managed.Name, member.Value, member.Account?.Id, member.IsIndirect),
                   PersonId = member.Account?.Id ?? "",
                   Username = username,
                   Name = member.Account?.Name ?? username,
                   ResourceKey = resourceKey,
                   StandsOut = [note],
                   Weight = Holdings.WeightOf([note]),
               },
        ];
    }
}
