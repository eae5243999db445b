using Uar.Core.People.Persons;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>A target that cannot be read knows a person only by the username that it was told, so it has to hear of a new one.</summary>
internal sealed class AssignmentsOfPeople(Connectors connectors, Intents intents) : ISubscriber<PersonRenamed>
{
    public async Task HandleAsync(PersonRenamed happened, CancellationToken ct)
    {
        if (happened.FormerUsername != happened.Person.Username)
        {
            (await intents.LoadAsync(happened.Person.Id, requestId: null, ct))
                .FindAll(each => each.Wanted == Wanted.Present && connectors.Find(each.Target) is { IsReadBack: false })
                .ForEach(each => intents.Want(each, Wanted.Present, requestId: null));
        }
    }
}
