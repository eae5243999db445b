using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Leavers;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.People;

public sealed class MergeModel(ListPeople people, MergePeople merge, Gate gate) : StudioPage
{
    public const int MostShown = 20;

    public PersonView Person { get; private set; } = null!;

    /// <summary>The search text. Defaults to the person's name, which the duplicate record most likely shares.</summary>
    public string Search => Request.Query["search"].FirstOrDefault() ?? Person.Name;

    public IReadOnlyList<Choice> Candidates { get; private set; } = [];

    public bool HasMore { get; private set; }

    private string Id => (string)RouteData.Values["id"]!;

    public async Task<IActionResult> OnPostAsync(string? into, string? reason, CancellationToken ct)
    {
        var person = await merge.RunAsync(Id, new MergeOrder(into, reason), ct);
        return RedirectWithNotice(ListModel.PageOf(person.Id), "The two records are one now.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, new Target(Kinds.Person, Id), ct);
        Person = await people.OneAsync(Id, ct);
        var found = await people.RunAsync(Search, PersonView.Active, new Paging(PageSize: MostShown), ct);
        HasMore = found.Total > MostShown;
        Candidates =
        [
            .. found.Items.Where(other => other.Id != Person.Id)
                .Select(other => new Choice(other.Id, $"{other.Name} ({other.Username})", other.Email)),
        ];
    }
}
