using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Reviews;

/// <summary>Why someone has access, since when, and who allowed it.</summary>
public sealed record Holding(string? Why, DateTimeOffset Since, DateTimeOffset? Until, IReadOnlyList<string> ApprovedBy);

/// <summary>The facts about a grant and its holder from which a reviewer's warnings are worked out.</summary>
/// <param name="Requester">The holder's groups and attributes when they asked.</param>
public sealed record HolderFacts(
    string GrantId, string ResourceKey, bool IsDirect, string? SponsorId,
    string PersonId, string? DirectoryId, string Username, string Name,
    RequesterFacts? Requester);

/// <summary>What someone needs to know to keep or end access, in a review or a renewal. The caller asks for permission.</summary>
[Scoped]
public sealed class Holdings(UarDb db, IDirectory directory, TimeProvider clock)
{
    public const string Direct = "Given directly, without a request";

    private const int QuietDays = 90;
    private const int LongestReason = 200;

    private static readonly string[] ReasonFields = [Request.Justification, "reason", "description", "purpose", "eventReason"];

    /// <summary>A row's sort weight: 0 if nothing stands out, 1 if only that it is a direct grant, otherwise 2.</summary>
    public static int WeightOf(IReadOnlyList<string> standsOut) => standsOut switch { [] => 0, [Direct] => 1, _ => 2 };

    /// <returns>The holdings, by grant id.</returns>
    public async Task<Dictionary<string, Holding>> OfAsync(List<string> grantIds, CancellationToken ct)
    {
        var grants = await (
            from grant in db.Grants.Among(grant => grant.Id, grantIds)
            join request in db.Requests on grant.RequestId equals request.Id
            let extended = db.Grants.Where(next => next.PersonId == grant.PersonId && next.ResourceKey == grant.ResourceKey
                && next.State == GrantState.Scheduled && next.From == grant.Until).Max(next => next.Until)
            select new { grant.Id, grant.From, Until = extended ?? grant.Until, grant.DecisionIds, request.AnswersJson })
            .ToListAsync(ct);
        var decisions = await db.Decisions.Among(each => each.Id, [.. grants.SelectMany(grant => grant.DecisionIds)])
            .Select(each => new { each.Id, each.DeciderName, Reason = each.InstanceId == null && !each.IsStaffNote ? each.Comment : null })
            .ToDictionaryAsync(each => each.Id, ct);
        return grants.ToDictionary(grant => grant.Id, grant =>
        {
            // A reviewer may not be allowed to read the request, so no other answer is shown.
            var behind = grant.DecisionIds.Where(decisions.ContainsKey).Select(id => decisions[id]).ToList();
            var answers = StoredJson.ReadValues(grant.AnswersJson);
            var why = ReasonFields.Select(name => answers.GetValueOrDefault(name))
                .Concat(behind.Select(each => each.Reason)).OfType<string>().FirstOrDefault();
            why = why?.Length > LongestReason ? $"{why[..LongestReason].TrimEnd()}…" : why;
            return new Holding(why, grant.From, grant.Until, behind.ConvertAll(each => each.DeciderName));
        });
    }

    public Task<List<HolderFacts>> FactsOfAsync(IQueryable<Grant> grants, CancellationToken ct) => (
        from grant in grants
        join request in db.Requests on grant.RequestId equals request.Id
        select new HolderFacts(
            grant.Id, grant.ResourceKey, grant.IsDirect, grant.SponsorId, grant.PersonId, grant.Holder!.DirectoryId, grant.Holder.Username,
            grant.Holder.Name, request.Requester)).AsNoTracking().ToListAsync(ct);

    /// <param name="accounts">The accounts that have been read already, by id. Those that this method reads are added.</param>
    /// <returns>The notes on what stands out, by grant id.</returns>
    public async Task<Dictionary<string, List<string>>> WhatStandsOutAsync(
        List<HolderFacts> holders, Dictionary<string, DirectoryAccount> accounts, CancellationToken ct)
    {
        List<string> unread =
            [.. holders.Select(each => each.DirectoryId).OfType<string>().Distinct().Where(id => !accounts.ContainsKey(id))];
        foreach (var account in unread.Count == 0 ? [] : await directory.FindByIdsAsync(unread, ct))
        {
            accounts[account.Id] = account;
        }

        // A single sign-on does not update the directory's last sign-in, so the audit log is checked too.
        var since = clock.GetUtcNow().AddDays(-QuietDays);
        var quiet = accounts.Values.Where(account => account.LastSignInAt < since).Select(account => account.Username).ToHashSet();
        var signIns = db.AuditEvents.Where(each => each.Type == "session.started" && each.At >= since);
        quiet.ExceptWith(
            await quiet.LookUpAsync(names => signIns.Among(each => each.Actor, names).Select(each => each.Actor!).Distinct(), ct));
        return holders.ToDictionary(holder => holder.GrantId, holder =>
        {
            var (account, then) = (accounts.GetValueOrDefault(holder.DirectoryId ?? ""), holder.Requester?.Department);
            var hasMoved = account is not null && then is not null && !then.Equals(account.Department, StringComparison.OrdinalIgnoreCase);
            string?[] notes =
            [
                hasMoved ? $"Left their department: was in {then}, now in {account!.Department ?? "none"}" : null,
                account is not null && quiet.Contains(account.Username) ? $"No sign-in for {QuietDays} days" : null,
                holder.IsDirect ? Direct : null,
            ];
            return notes.OfType<string>().ToList();
        });
    }
}
