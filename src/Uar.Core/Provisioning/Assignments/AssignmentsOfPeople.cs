using Uar.Core.People.Persons;
using Uar.Core.People.SshKeys;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>Queues a new check of a person's assignments when their username, address or SSH keys change, as targets store those.</summary>
internal sealed class AssignmentsOfPeople(Connectors connectors, Intents intents)
    : ISubscriber<PersonRenamed>, ISubscriber<SshKeysChanged>
{
    public Task HandleAsync(PersonRenamed happened, CancellationToken ct)
    {
        var (person, username, email) = happened;
        return (username, email) == (person.Username, person.Email) ? Task.CompletedTask : LookAgainAsync(
            person, key => connectors.Find(key) is ClientConnector
                || (username != person.Username && connectors.Find(key)?.IsReadBack == false), ct);
    }

    public Task HandleAsync(SshKeysChanged happened, CancellationToken ct) =>
        LookAgainAsync(happened.Person, key => connectors.Find(key) is ClientConnector { HoldsSshKeys: true }, ct);

    private async Task LookAgainAsync(Person person, Func<string, bool> inTarget, CancellationToken ct) =>
        (await intents.LoadAsync(person.Id, requestId: null, ct)).FindAll(each => each.Wanted == Wanted.Present && inTarget(each.Target))
            .ForEach(each => intents.Want(each, Wanted.Present, requestId: null));
}
