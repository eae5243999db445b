using Uar.Core.Requests;
using Uar.Core.Storage;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Requests;

public sealed class ListModel(ListRequests listRequests) : StudioPage
{
    public string Search => Request.Query["search"].ToString();

    public string Status => Request.Query["status"].ToString();

    public Paged<RequestSummary> Requests { get; private set; } = null!;

    public IReadOnlyList<Choice> Statuses { get; private set; } = [];

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Requests = await listRequests.RunAsync(new RequestFilter(Status, Search: Search), Paging, ct);
        var statuses = (await listRequests.StatusesInUseAsync(ct)).Append(Status).Where(status => status.Length > 0).Distinct();
        Statuses =
        [
            new("", "Any status"),
            .. statuses.Select(status => new Choice(status, RequestStatus.Describe(status))).OrderBy(choice => choice.Label),
        ];
    }
}
