using Microsoft.AspNetCore.Http;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;
using Uar.Studio.Staff;
using Uar.Workflows.Model;

namespace Uar.Studio.Pages.Admin.Requests;

public sealed class ListModel(ListRequests listRequests, Gate gate) : StudioPage
{
    public static readonly IReadOnlyList<Choice> Types =
        [new("", "Any type"), new(MailDomains.Internal, "Internal"), new(MailDomains.External, "External")];

    public static readonly IReadOnlyList<Choice> Confirmations = [new("", "Any"), new("true", "Confirmed"), new("false", "Not confirmed")];

    public RequestFilter Filter => new(
        Given("status"),
        Search: Given("search"),
        Type: Given("type"),
        Verified: bool.TryParse(Given("verified"), out var verified) ? verified : null,
        EventId: Given("eventId"));

    public Paged<RequestSummary> Requests { get; private set; } = null!;

    public IReadOnlyList<Choice> Statuses { get; private set; } = [];

    /// <summary>The names of the events that have requests, by event id.</summary>
    public OrderedDictionary<string, string> Events { get; private set; } = [];

    /// <summary>Null for those who may not see every request.</summary>
    public string? ExportAddress { get; private set; }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Requests = await listRequests.RunAsync(Filter, Paging.WithCappedCount(), ct);
        var statuses = (await listRequests.StatusesInUseAsync(ct)).Append(Filter.Status).OfType<string>().Distinct();
        Statuses =
        [
            new("", "Any status"),
            .. statuses.Select(status => new Choice(status, RequestStatus.Describe(status))).OrderBy(choice => choice.Label),
        ];
        Events = new((await listRequests.EventsInUseAsync(ct)).Select(item => KeyValuePair.Create(item.Id, item.Name)));
        if (await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Request), ct))
        {
            var state = Request.Query.Where(entry => entry.Key is not ("page" or "pageSize") && Given(entry.Key) is not null);
            ExportAddress = "/api/requests.csv" + QueryString.Create(state);
        }
    }

    private string? Given(string name) => Request.Query[name].ToString() is { Length: > 0 } value ? value : null;
}
