using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Leavers;

public sealed record Handover(PersonView Person, IReadOnlyList<Duty> Duties);

/// <summary>The handover list: leavers and unknown names, with what each still answers for.</summary>
[Scoped]
public sealed class ListHandovers(Gate gate, Responsibilities responsibilities)
{
    public async Task<Paged<Handover>> RunAsync(Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Person), ct);
        var page = ListPeople.InOrder(paging).Apply(await responsibilities.LeaversAsync(ct), ListPeople.SortKeys);
        var handovers = new List<Handover>();
        foreach (var person in page.Items)
        {
            handovers.Add(new Handover(PersonView.Of(person), (await responsibilities.OfAsync(person, ct)).List()));
        }

        return new Paged<Handover>(handovers, page.Total);
    }
}
