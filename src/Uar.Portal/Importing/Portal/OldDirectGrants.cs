using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Portal.Importing.Portal;

/// <summary>Access that an admin of the portal gave without a request.</summary>
internal sealed record OldAccess(
    string Username, string Name, string? Email, Resource Resource, string By, string Reason, DateTimeOffset From)
{
    public DateTimeOffset? Until { get; init; }

    /// <summary>Null for someone without an account.</summary>
    public string? PersonId { get; init; }

    public string? AccountId { get; init; }

    /// <summary>Null for VPN access alone.</summary>
    public List<string>? Groups { get; init; }

    /// <summary>The holder's directory id, for VPN-only access. It identifies them without letting Uar reset their password.</summary>
    public string? DirectoryId { get; init; }

    /// <summary>Set when the portal had taken it away.</summary>
    public (DateTimeOffset At, string? By, string Reason)? Ended { get; init; }
}

/// <summary>
/// Records an <see cref="OldAccess"/> as <see cref="DirectGrants"/> would have at the time: a request, a decision and a grant.
/// </summary>
[Scoped]
internal sealed class OldDirectGrants(UarDb db, ImportedGrants grants, ImportedAccounts accounts, RequestHistory history)
{
    public Task<Dictionary<string, Resource>> ResourcesAsync(CancellationToken ct) =>
        db.Resources.AsNoTracking().ToDictionaryAsync(resource => resource.Key, ct);

    public Grant Add(OldAccess access)
    {
        var request = db.Requests.Add(RequestOf(access)).Entity;
        var admin = accounts.Find(access.By);
        request.PersonId = access.PersonId ?? accounts.PersonWithoutAccount(access.Username, access.Name, access.Email);
        var decision = db.Decisions.Add(new Decision
        {
            RequestId = request.Id,
            ElementId = Definition.None.Process.Start.Id,
            TokenId = 0,
            DeciderId = admin?.Id ?? Identity.OfSubject(ImportPortal.Source, access.By),
            Decider = access.By,
            DeciderName = admin?.Name ?? access.By,
            SpeaksForResource = true,
            Outcome = Outcomes.Approved,
            Comment = access.Reason,
            Channel = Channels.Imported,
            At = access.From,
        }).Entity;
        var grant = new Grant
        {
            RequestId = request.Id,
            PersonId = request.PersonId,
            ResourceKey = access.Resource.Key,
            Groups = access.Groups ?? [],
            OnlyGroups = access.Groups is null ? [] : null,
            From = access.From,
            Until = access.Until,
            State = GrantState.Live,
            IsDirect = true,
            DecisionIds = [decision.Id],
            ApprovedBy = [access.By],
        };
        if (access.Ended is var (at, by, reason))
        {
            (grant.State, grant.RemovedAt, grant.EndedEarly) = (GrantState.Ended, at, !(access.Until <= at));
            (grant.Until, grant.EndedBy, grant.EndReason) = grant.EndedEarly
                ? (at, by, reason)
                : (access.Until, default(string), GrantLedger.TimeIsUp);
        }

        history.BackdatedTo = access.From;
        history.Add(request.Id, HistoryKind.Decision, $"{decision.DeciderName} gave this access directly", access.By);
        history.BackdatedTo = null;
        history.Add(request.Id, HistoryKind.Change, "Imported from the UAR Portal");
        grants.Add(grant);
        return grant;
    }

    private static Request RequestOf(OldAccess access) => new()
    {
        Workflow = Request.DirectWorkflow,
        ResourceKey = access.Resource.Key,
        Status = RequestStatus.Approved,
        Name = access.Name,
        Email = access.Email,
        SearchText = $"{access.Name}\n{access.Email}".ToLowerInvariant(),
        Username = access.Username,
        VpnUsername = access.Groups is null ? access.Username : null,
        RequesterId = access.DirectoryId,
        AccountId = access.AccountId,
        CreatedAt = access.From,
        ClosedAt = access.From,
    };
}
