using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Requests;

/// <summary>Collects the facts about a requester that are stored on their request, inside the caller's unit of work.</summary>
[Scoped]
public sealed class Requesters(IDirectory directory, PersonStore persons)
{
    public async Task<RequesterFacts> FactsOfAsync(Principal person, CancellationToken ct)
    {
        var manager = person.ManagerDn is { } dn && await directory.FindByDnAsync(dn, ct) is { } account
            ? await persons.FindOrAddAsync(account, ct)
            : null;
        return new RequesterFacts
        {
            Groups = person.Groups,
            Roles = [.. person.Roles],
            Holds = person.Holds,
            Department = person.Department,
            Title = person.Title,
            Manager = manager?.Username,
            ManagerId = manager?.Id,
        };
    }
}
