using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.Reconciliation;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Reviews;

/// <summary>Gives rows of reviews their outcome, inside the caller's unit of work. It is the one way to keep or end a row.</summary>
[Scoped]
public sealed class SettleItems(
    UarDb db,
    UnitOfWork work,
    AccessPreloader access,
    GrantLedger ledger,
    ExtraMembers extras,
    RunStore runs,
    Engine engine,
    AuditLog audit,
    TimeProvider clock)
{
    private readonly List<ReviewItem> _settled = [];
    private Dictionary<string, Grant> _grants = [];

    /// <summary>Loads the rows' grants, and settles any row whose access has ended in the meantime.</summary>
    /// <param name="ending">The rows that are about to be ended.</param>
    public async Task BeginAsync(List<ReviewItem> items, IEnumerable<ReviewItem> ending, CancellationToken ct)
    {
        _settled.Clear();
        await access.PreloadAsync(ending.Where(item => item.GrantId is not null).Select(item => item.PersonId), ct);
        _grants = await db.Grants.Among(grant => grant.Id, [.. items.Select(item => item.GrantId).OfType<string>()])
            .ToDictionaryAsync(grant => grant.Id, ct);
        foreach (var item in items.Where(item => item is { Choice: null, GrantId: { } id } && _grants[id].State == GrantState.Ended))
        {
            // An extension or a renewal does not take access out of the review.
            var ended = _grants[item.GrantId!];
            if ((await ledger.UnendedAsync(ended.PersonId, ct)).Find(next => next.State == GrantState.Live
                && next.ResourceKey == ended.ResourceKey
                && next.From >= ended.Until) is { } successor)
            {
                item.EarlierGrantIds = [.. item.EarlierGrantIds, ended.Id];
                (item.GrantId, _grants[successor.Id]) = (successor.Id, successor);
            }
            else
            {
                Note(item, Choices.End, SettledBy.OtherEnd);
            }
        }
    }

    public async Task SettleAsync(Review review, ReviewItem item, string choice, SettledBy by, CancellationToken ct)
    {
        Note(item, choice, by);
        if (choice != Choices.End)
        {
            return;
        }

        var reason = by == SettledBy.Silence
            ? $"nobody confirmed it in the review “{review.Name}”"
            : $"it was not kept in the review “{review.Name}”";
        if (item.GrantId is null)
        {
            item.AssignmentId = item.Member is { IsNested: false } member ? (await extras.RemoveAsync(DriftOf(item, member), ct)).Id : null;
        }
        else if (_grants[item.GrantId] is { State: not GrantState.Ended } grant)
        {
            await ledger.EndAsync(grant, reason, ct);
            if (grant.Holder!.Email is { } address)
            {
                work.Enqueue(new OutgoingMail(address, "access-revoked", grant.RequestId)
                {
                    Values = new(GrantMail.ValuesOf(grant)) { ["reason"] = reason },
                });
            }
        }
    }

    /// <summary>Audits what was settled, and ends the task of each part that has no open row left.</summary>
    public async Task FinishAsync(CancellationToken ct)
    {
        foreach (var alike in _settled.GroupBy(item => (item.ReviewId, item.ResourceKey, item.SettledBy, item.OnBehalfOf)))
        {
            var rows = alike.Select(item => new { item.Id, item.GrantId, person = item.Username, item.Choice, item.Comment });
            var facts = new { resource = alike.Key.ResourceKey, by = $"{alike.Key.SettledBy}", rows = rows.ToList() };
            audit.Record("review.decided", new Target(Kinds.Review, alike.Key.ReviewId), facts, onBehalfOf: alike.Key.OnBehalfOf);
        }

        foreach (var part in _settled.Where(item => item.SettledBy is SettledBy.Answer or SettledBy.OtherEnd).GroupBy(item => item.RequestId))
        {
            // Forces a conflict between concurrent answers to a part's last rows, so that one of them sees that the part is done.
            var run = await runs.OfRequestAsync(part.Key, ct);
            run.Instance.Touch();
            var open = db.ReviewItems.Where(item => item.RequestId == part.Key && item.Choice == null).Select(item => item.Id);
            if ((await open.Take(part.Count() + 1).ToListAsync(ct)).Except(part.Select(item => item.Id)).Any())
            {
                continue;
            }

            work.Enqueue(new CloseReview(part.First().ReviewId));
            if (run.Tasks.Find(task => task.State == TaskState.Open
                && run.Process[task.ElementId] is TaskNode { Activity: ActivityNames.Review }) is { } task)
            {
                await engine.CompleteAsync(run, task.TokenId, outcome: null, ct);
            }
        }
    }

    /// <summary>Updates the open rows of grants that have ended outside the review.</summary>
    public async Task NoteEndsAsync(List<string> grantIds, CancellationToken ct)
    {
        if (grantIds.Count > 0
            && await db.ReviewItems.Among(item => item.GrantId, grantIds).Where(item => item.Choice == null).ToListAsync(ct) is [_, ..] items)
        {
            await BeginAsync(items, ending: [], ct);
            await FinishAsync(ct);
        }
    }

    /// <summary>A temporary drift record for the removal. It is not stored, as reconciliation keeps its own.</summary>
    private Drift DriftOf(ReviewItem item, UngrantedMember member) => new()
    {
        Target = member.Target,
        Group = member.Group,
        GroupName = member.GroupName,
        Member = member.Member,
        DirectoryId = member.DirectoryId,
        Username = item.Username,
        Name = item.Name,
        FirstSeenAt = clock.GetUtcNow(),
    };

    private void Note(ReviewItem item, string choice, SettledBy by)
    {
        (item.Choice, item.SettledBy, item.SettledAt) = (choice, by, clock.GetUtcNow());
        _settled.Add(item);
    }
}
