using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Members;

/// <summary>Finds the people who got a resource from earlier lists and are missing from a new list. It only reads.</summary>
[Scoped]
public sealed class PlanDrops(UarDb db)
{
    /// <param name="listed">The rows of the new list.</param>
    /// <param name="accountIds">Every account that those rows could refer to. None of them is dropped, even if its row fails.</param>
    /// <param name="isPreviewed">
    /// True when an admin reviews the removals. Otherwise a row that matches no account prevents them all.
    /// </param>
    public async Task<(List<MemberRow> Rows, List<string> Remarks)> RunAsync(
        MemberBatch batch, List<BatchRow> listed, List<string> accountIds, bool isPreviewed, CancellationToken ct)
    {
        var named = (await accountIds
            .LookUpAsync(
                some => db.People.Among(person => person.DirectoryId, some).Select(person => person.MergedIntoId ?? person.Id), ct))
            .ToHashSet();
        var absent = (await HoldingsAsync(batch.ResourceKey, ct)).Where(each => !named.Contains(each.Person.Id))
            .GroupBy(each => each.Person.Id).OrderBy(own => own.First().Person.Username, StringComparer.Ordinal).ToList();
        var last = listed.Max(row => row.Number);
        List<MemberRow> rows = [.. absent.Where(own => own.Any(each => each.IsFromList))
            .Select((own, index) => RowOf(own, last + index + 1, batch))];

        var remarks = new List<string>();
        if (absent.Count > rows.Count)
        {
            remarks.Add($"People who are not in the list, and keep it because no list gave it to them: {absent.Count - rows.Count}.");
        }

        if (rows.Count > 0 && listed.Find(row => row is MemberRow { State: BatchRowState.Failed, DirectoryId: null }) is { } unclear)
        {
            remarks.Add($"Row {unclear.Number} is rejected. If a rejected row means someone who would be dropped, mend it first.");
            foreach (var row in isPreviewed ? [] : rows)
            {
                row.LeaveOut(BatchRowState.Skipped, $"Nobody is dropped, as it is not clear whom row {unclear.Number} means.");
            }
        }

        return (rows, remarks);
    }

    private static MemberRow RowOf(IEnumerable<Holding> own, int number, MemberBatch batch)
    {
        var person = own.First().Person;
        return new MemberRow
        {
            MemberChange = MemberChange.Drop,
            Stage = MemberRow.DropStage,
            Number = number,
            Name = person.Name,
            Username = person.Username,
            Email = person.Email,
            DirectoryId = person.DirectoryId,
            PersonId = person.Id,
            ResourceKey = batch.ResourceKey,
            RequestIds = [.. own.Where(each => each.IsFromList).Select(each => each.RequestId).Order(StringComparer.Ordinal)],
            Note = own.All(each => each.IsFromList) ? null : "They also have a grant of it that no list gave, and that goes on.",
        };
    }

    /// <summary>
    /// Who holds the resource, including grants that await a second admin or an approver, and suspended grants of people who left.
    /// </summary>
    private async Task<List<Holding>> HoldingsAsync(string key, CancellationToken ct)
    {
        var granted = db.Grants.Where(grant => grant.ResourceKey == key && (grant.State != GrantState.Ended || grant.IsSuspended))
            .Select(grant => new { grant.RequestId, PersonId = (string?)grant.PersonId });
        var held = db.HeldGrants.Where(each => each.Request.ResourceKey == key)
            .Select(each => new { each.RequestId, each.Request.PersonId })
            .Concat(db.Requests.Where(each => each.ResourceKey == key && each.ClosedAt == null && each.AskedById != null)
                .Select(each => new { RequestId = each.Id, each.PersonId }));
        var fromLists = db.BatchRows.Where(row => row.ResourceKey == key && (row is MemberRow || row is AccountRow));
        return await (
            from each in granted.Concat(held)
            join person in db.People.AsNoTracking() on each.PersonId equals person.Id
            select new Holding(person, each.RequestId, fromLists.Any(row => row.RequestId == each.RequestId)))
                .AsNoTracking().ToListAsync(ct);
    }

    private sealed record Holding(Person Person, string RequestId, bool IsFromList);
}
