using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Bulk.Members;

/// <summary>Gives a resource to someone who has an account, or ends what earlier lists gave them.</summary>
internal sealed class MemberRowSteps(
    UarDb db,
    UnitOfWork work,
    IDirectory directory,
    PersonStore persons,
    MemberRules rules,
    DirectGrants direct,
    Adoptions adoptions,
    AddMember addMember,
    Principals people,
    GrantLedger ledger,
    TimeProvider clock) : RowSteps<MemberRow>
{
    private readonly Dictionary<string, (Grant Given, Action<MemberRow, DirectoryAccount> Judge)> _byResource = [];
    private Dictionary<string, DirectoryAccount> _accounts = [];
    private List<Grant> _dropped = [];
    private HashSet<string> _held = [];
    private Principal? _owner;

    /// <summary>The plan can be hours old, so each account is read and judged again. A removal needs no directory.</summary>
    protected override async Task PrepareAsync(List<MemberRow> rows, CancellationToken ct)
    {
        _byResource.Clear();
        _owner = rows[0].Batch is MemberBatch { IsByOwner: true, CreatorId: { } owner } ? await people.FindAsync(owner, ct) : null;
        if (rows[0].TakesAway)
        {
            // Touches the people first, so that a second admin's answer during this step makes its commit fail.
            (await db.People.Among(person => person.Id, rows.ConvertAll(row => row.PersonId!)).ToListAsync(ct))
                .ForEach(person => person.Touch());
            List<string> ids = [.. rows.SelectMany(row => row.RequestIds)];
            await db.Requests.Among(request => request.Id, ids).LoadAsync(ct);
            _held = await db.HeldGrants.Among(held => held.RequestId, ids).Select(held => held.RequestId).ToHashSetAsync(ct);
            _dropped = await db.Grants.Among(grant => grant.CurrentRequestId, ids).ToListAsync(ct);
        }
        else
        {
            _accounts = (await directory.FindByIdsAsync(rows.ConvertAll(row => row.DirectoryId!), ct)).ToDictionary(account => account.Id);
        }
    }

    protected override Task<BatchRowState> ApplyAsync(MemberRow row, Principal admin, CancellationToken ct) =>
        row.TakesAway ? DropAsync(row, ct) : GiveAsync(row, admin, ct);

    /// <summary>Undoes a removal: the person gets a new grant with the same end as the one that they lost.</summary>
    protected override async Task<string?> TakeBackAsync(MemberRow row, Principal admin, CancellationToken ct)
    {
        if (!row.TakesAway || row.PersonId is null)
        {
            return row.TakesAway ? "The grant that they lost still waited for a second admin. Add them again." : null;
        }

        var person = await persons.GetAsync(row.PersonId, ct);
        var ended = (await db.Grants.Among(grant => grant.CurrentRequestId, row.RequestIds)
            .Where(grant => grant.EndedEarly).ToListAsync(ct))
            .MaxBy(grant => (grant.OnlyGroups is null, grant.PlannedUntil ?? DateTimeOffset.MaxValue));
        var hasItAgain = (await ledger.UnendedAsync(person.Id, ct)).Exists(grant => grant.ResourceKey == row.ResourceKey
            && grant.OnlyGroups is null && !(grant.Until < (ended?.PlannedUntil ?? DateTimeOffset.MaxValue)));
        if (ended is null || ended.PlannedUntil <= clock.GetUtcNow() || hasItAgain)
        {
            return null;
        }

        var order = new DirectOrder(
            ended.ResourceKey, DirectOrder.Typed(ended.PlannedUntil), $"Given back: {row.Batch.Description} was undone")
        {
            OnlyGroups = ended.OnlyGroups,
        };
        var (request, given) = await direct.GiveAsync(person, order, admin, ct);
        (row.RequestId, row.RequestIds) = (request.Id, [request.Id]);

        // Links the new grant to the row that first gave the access, so that undoing that list ends it too.
        foreach (var giver in await db.BatchRows.Include(each => each.Batch)
            .Where(each => each.RequestId == ended.RequestId && each.Id != row.Id)
            .ToListAsync(ct))
        {
            giver.RequestIds = giver.TakesAway ? giver.RequestIds : [.. giver.RequestIds, request.Id];
            giver.Batch.Touch();
        }

        return given is null ? "Their access comes back once a second admin confirms it." : null;
    }

    private async Task<BatchRowState> GiveAsync(MemberRow row, Principal admin, CancellationToken ct)
    {
        var account = _accounts.GetValueOrDefault(row.DirectoryId!)
            ?? throw new StepFailedException("The account is no longer in the directory.");

        // Makes this step conflict with a concurrent list that names the same person, even if the grant waits for a second admin.
        (await persons.FindAsync(account.Id, ct))?.Touch();
        var (given, judge) = await RulesOfAsync(row, admin, ct);
        var judged = new MemberRow { MemberChange = row.MemberChange, Until = row.Until, FormerGroups = row.FormerGroups };
        judge(judged, account);
        (row.About(account).Note, row.FormerGroups, row.MemberChange) = (judged.Note, judged.FormerGroups, judged.MemberChange);
        if (judged.State != BatchRowState.Waiting)
        {
            return judged.Error is { } error ? throw new StepFailedException(error) : judged.State;
        }

        if (row.Batch is MemberBatch { IsByOwner: true })
        {
            return await AskAsync(row, account, row.Until ?? given.Until, ct);
        }

        // An adoption puts nobody into a group.
        var order = new DirectOrder(given.ResourceKey, DirectOrder.Typed(row.Until), row.Batch.Description)
        {
            OnlyGroups = row.MemberChange == MemberChange.Adopt && !judged.IsInAllGroups ? row.FormerGroups : null,
        };
        var (request, grant) = await adoptions.AdoptAsync(account, order, admin, ct);
        (row.PersonId, row.Until) = (request.PersonId, grant?.Until ?? row.Until);
        return BatchRowState.Done;
    }

    private async Task<BatchRowState> AskAsync(MemberRow row, DirectoryAccount account, DateTimeOffset? until, CancellationToken ct)
    {
        var (resource, member) = ((await db.Resources.FindAsync([row.ResourceKey], ct))!, await people.AsLastKnownAsync(account, ct));
        var owner = _owner ?? throw new StepFailedException($"{row.Batch.CreatorName}, who sent the list, can no longer sign in.");
        var run = await addMember.RunAsync(resource, member, until, row.Batch.Description, owner, ct);
        (row.PersonId, row.Until) = (run?.Grant?.PersonId, run?.Request.Until ?? until);
        row.Note = run switch
        {
            null => "They were added before, and that still waits for approval.",
            { Request.StopReason: { } reason } => throw new StepFailedException(reason),
            { Grant: null } => $"Asked for, and not given yet: it waits for {run.Tasks.LastOrDefault()?.Name ?? "an admin"}.",
            _ => row.Note,
        };
        return run is null ? BatchRowState.Unchanged : BatchRowState.Done;
    }

    private async Task<(Grant Given, Action<MemberRow, DirectoryAccount> Judge)> RulesOfAsync(
        MemberRow row, Principal admin, CancellationToken ct)
    {
        if (!_byResource.TryGetValue(row.ResourceKey!, out var known))
        {
            var given = await direct.CheckAsync(new DirectOrder(row.ResourceKey!, Until: null, Reason: ""), ct);
            known = _byResource[row.ResourceKey!] = (given, await rules.ReadAsync(given, [.. _accounts.Values], admin, ct));
        }

        return known;
    }

    private async Task<BatchRowState> DropAsync(MemberRow row, CancellationToken ct)
    {
        var (reason, held) = ($"no longer on the list: {row.Batch.Description}", row.RequestIds.FindAll(_held.Contains));
        foreach (var id in held)
        {
            await direct.DropHeldAsync(id, RequestStatus.Cancelled, reason, ct);
        }

        held.AddRange(
            await addMember.TakeBackAsync([.. row.RequestIds.Except(held).Except(_dropped.Select(grant => grant.RequestId))], reason, ct));
        var grants = _dropped.FindAll(
            grant => row.RequestIds.Contains(grant.RequestId) && (grant.State != GrantState.Ended || grant.IsSuspended));
        foreach (var grant in grants.Where(grant => grant.State != GrantState.Ended))
        {
            await ledger.EndAsync(grant, reason, ct);
        }

        // A suspended grant would otherwise be restored when a person who has left returns.
        grants.ForEach(grant => grant.IsSuspended = false);
        (row.RequestIds, row.PersonId) = (grants.ConvertAll(grant => grant.RequestId), grants.FirstOrDefault()?.PersonId);
        row.RequestId = row.RequestIds.Concat(held).FirstOrDefault();
        if (grants is [{ Holder.HasLeft: false } first, ..]
            && row is { Batch: MemberBatch { Notifies: true }, Email: { } address, Note: null })
        {
            work.Enqueue(new OutgoingMail(address, "access-revoked", first.RequestId) { Values = { ["reason"] = reason } });
        }

        return row.RequestId is null ? BatchRowState.Unchanged : BatchRowState.Done;
    }
}
