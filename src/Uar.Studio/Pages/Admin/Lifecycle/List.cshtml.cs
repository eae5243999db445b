using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Lifecycle;

public sealed class ListModel(ViewActions view, Gate gate) : StudioPage
{
    public static IEnumerable<Choice> States =>
    [
        new("", "Any status"),
        .. Enum.GetValues<LifecycleState>().Select(state => new Choice(state.ToString().ToLowerInvariant(), ActionLooks.Label(state))),
    ];

    public static IEnumerable<Choice> Types =>
        [new("", "Any action"), .. LifecycleTypes.All.Select(type => new Choice(type, LifecycleTypes.Describe(type)))];

    public static IEnumerable<Choice> Scopes =>
        [new("", "Anything"), new("account", "The account"), new("vpn", "VPN"), new("both", "Both")];

    public ActionFilter Filter => new(Asked("status"), Asked("type"), Asked("scope"), Asked("username"));

    public Paged<LifecycleAction> Found { get; private set; } = null!;

    public int Failed { get; private set; }

    public bool MayManage { get; private set; }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Found = await view.ListAsync(Filter, Paging, ct);
        Failed = await view.CountFailedAsync(ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Lifecycle), ct);
    }

    private string? Asked(string name) => Request.Query[name].ToString() is { Length: > 0 } text ? text : null;
}
