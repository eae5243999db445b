using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;

namespace Uar.Portal.Importing.Sponsored;

/// <summary>Gives each approved request the grant of its term, and finds the request of the next term that renewed it.</summary>
[Scoped]
public sealed class SponsoredGrants(
    UarDb db, ImportRun import, ImportedTerms terms, ImportedAccounts accounts,
    ImportedGrants grants, AskedRenewals asked, TermExpressions expressions)
{
    /// <summary>The old system accepted renewals until this long into the next term. A later request was a new one.</summary>
    private static readonly TimeSpan LateRenewal = TimeSpan.FromDays(21);

    private readonly Dictionary<(string Person, string? Sponsor, string? TermKey), string> _renewable = [];
    private readonly Dictionary<string, List<string>> _groupsByTerm = [];

    public async Task LoadRenewableAsync(string resourceKey, CancellationToken ct)
    {
        var unrenewed = db.Grants.Where(grant => grant.ResourceKey == resourceKey && grant.TermKey != null && !grant.EndedEarly
            && !db.Requests.Any(renewal => renewal.RenewsGrantId == grant.Id));
        foreach (var grant in await unrenewed.Select(grant => new
        {
            grant.Id,
            Person = grant.Holder!.Username,
            Sponsor = db.Requests.Where(request => request.Id == grant.RequestId).Select(request => request.Sponsor).First(),
            grant.TermKey,
        }).ToListAsync(ct))
        {
            _renewable.TryAdd((grant.Person, grant.Sponsor, grant.TermKey), grant.Id);
        }
    }

    /// <summary>
    /// The id of the grant that this request renews: the same sponsor's grant of the term before. Only one request can claim it.
    /// </summary>
    public string? TakeRenewedBy(OldRequest old, TermSpan term, DateTimeOffset askedAt)
    {
        // An expired, withdrawn or cancelled request for a future term is not the renewal, so the grant can still be renewed.
        var counts = old.Status is RequestStatus.Approved or RequestStatus.Pending or RequestStatus.Rejected || term.Start <= import.Now;
        var before = terms.Calendar.At(term.Start.AddTicks(-1));
        return counts && askedAt < term.Start + LateRenewal && terms.UntilOf(before) == term.Start
            && _renewable.Remove((old.User.Username!, old.Sponsor.Username, before.Key), out var id)
            ? id
            : null;
    }

    public void Add(Request request, Decision approval, TermSpan term, Resource resource)
    {
        var until = terms.UntilOf(term);
        var from = approval.At < term.Begins ? term.Begins : approval.At < until ? approval.At : until;
        var isOver = until <= import.Now;
        var groups = _groupsByTerm.GetValueOrDefault(term.Key) ?? (_groupsByTerm[term.Key] = expressions.GroupsOf(resource, term));
        if (!isOver && from <= import.Now)
        {
            groups = HeldOf(groups, request.Username!);
        }

        var grant = new Grant
        {
            RequestId = request.Id,
            PersonId = request.PersonId ??= accounts.PersonWithoutAccount(request.Username!, request.Name, request.Email),
            SponsorId = request.SponsorId ??= request.Sponsor is null ? null : accounts.SponsorNamed(request.Sponsor),
            ResourceKey = resource.Key,
            Groups = [.. groups],
            TermGroups = [.. groups.Except(resource.Groups)],
            TermKey = term.Key,
            From = from,
            Until = until,
            State = isOver ? GrantState.Ended : from > import.Now ? GrantState.Scheduled : GrantState.Live,
            EndReason = isOver ? GrantLedger.TimeIsUp : null,

            // The old system removed this access already, so Uar must not remove the account from groups because of it.
            RemovedAt = isOver ? until : null,
            DecisionIds = [approval.Id],
            ApprovedBy = [approval.Decider],
        };
        if (from == until)
        {
            import.Report.Note("A request was approved after its quarter, and so gave no access.", request.Id);
        }

        // The sponsor is asked once about a person, however often they approved them.
        if (_renewable.TryAdd((request.Username!, request.Sponsor, term.Key), grant.Id))
        {
            asked.Plan(grant, term, hasAccount: request.AccountId is not null);
        }

        grants.Add(grant);
    }

    /// <summary>
    /// The groups that the person is still in. The export does not show removals by hand, which reconciliation would otherwise undo.
    /// </summary>
    private List<string> HeldOf(List<string> groups, string person)
    {
        var held = accounts.Find(person)?.HeldOf(groups) ?? [];
        if (held.Count < groups.Count)
        {
            import.Report.Note(
                "A person with access is not in the resource's groups, and stays out until a renewal. "
                + "Revoke their access, or give it directly.", person);
        }

        return held;
    }
}
