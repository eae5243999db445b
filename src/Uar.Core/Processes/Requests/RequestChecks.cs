using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;

namespace Uar.Core.Processes.Requests;

/// <summary>What the policy of a request's resource says of its requester at this moment.</summary>
[Scoped]
public sealed class RequestChecks(PersonStore persons, IDirectory directory, GrantLedger ledger, GrantPeriods periods, TimeProvider clock)
{
    /// <param name="proposedId">The existing account that approving would link, if any.</param>
    public async Task<List<PolicyCheck>> OfAsync(Run run, string? proposedId, CancellationToken ct)
    {
        if (run.Resource is not { } resource)
        {
            return [];
        }

        var (period, person) =
            (periods.Preview(run), await RequesterAsync(run.Request, proposedId, resource.Policy.Eligible.Count > 0, ct));
        return
        [
            .. await ledger.CheckAsync(resource, person, period?.From ?? clock.GetUtcNow(), period?.Until, ct),
            .. Agreement.CheckOf(resource, run.Request.AgreementVersion),
        ];
    }

    /// <summary>
    /// The requester as a person. An account that Uar has not stored yields a temporary stand-in, if its groups are needed.
    /// </summary>
    private async Task<Person?> RequesterAsync(Request request, string? proposedId, bool needsGroups, CancellationToken ct) =>
        (request.PersonId ?? request.LinkedDirectoryId ?? proposedId) is not { } id ? null
        : await persons.FindAsync(id, ct)
            ?? (needsGroups && await directory.FindByIdAsync(id, ct) is { } account ? Person.StandIn(account) : null);
}
