using Uar.Core.People.Persons;
using Uar.Core.Platform.Storage;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.People;

public sealed class ListModel(ListPeople people) : SearchedPage
{
    public override string SearchLabel => "Name, username or address";

    public override IEnumerable<Choice> Filters => [new(PersonView.Active, "Active"), new(PersonView.Left, "Left")];

    public Paged<PersonView> Found { get; private set; } = null!;

    public static string PageOf(string personId) => $"/admin/people/{Uri.EscapeDataString(personId)}";

    protected override async Task LoadAsync(CancellationToken ct) =>
        Found = await people.RunAsync(Search, Filters.Any(filter => filter.Value == Show) ? Show : null, Paging.WithCappedCount(), ct);
}
