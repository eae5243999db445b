using Uar.Core.People.Persons;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Vpn;

/// <summary>Keeps records with their holders through a rename and a merge.</summary>
internal sealed class VpnRecordsOfPeople(VpnRecords records) : ISubscriber<PersonRenamed>, ISubscriber<PersonMerged>
{
    public async Task HandleAsync(PersonRenamed happened, CancellationToken ct)
    {
        foreach (var record in await records.OfAsync(happened.Person.Id, ct))
        {
            record.BelongTo(happened.Person);
            record.Email = record.Email is not null && record.Email == happened.FormerEmail
                ? happened.Person.Email ?? record.Email
                : record.Email;
        }
    }

    public async Task HandleAsync(PersonMerged happened, CancellationToken ct)
    {
        if (await records.OfAsync(happened.Former.Id, ct) is [_, ..] moved)
        {
            moved.ForEach(record => record.BelongTo(happened.Person));
            await records.AssignAsync(happened.Former.Id, ct);
            await records.AssignAsync(happened.Person.Id, ct);
        }
    }
}
