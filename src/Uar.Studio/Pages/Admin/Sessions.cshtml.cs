using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin;

public sealed class SessionsModel(ListSessions list, EndSession end, Gate gate) : SearchedPage
{
    public override string SearchLabel => "Name, username or IP address";

    public override IEnumerable<Choice> Filters => [new("admins", "Admins"), new("others", "Everyone else")];

    public Paged<Session> Live { get; private set; } = null!;

    /// <summary>The URL of this page of the list, with its filters.</summary>
    public string Address => $"/admin/sessions{Request.QueryString}";

    public async Task<IActionResult> OnPostAsync(string? session, CancellationToken ct) =>
        RedirectWithNotice(Address, $"{(await end.RunAsync(session, ct)).Username} is signed out.");

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Live = await list.PageAsync(Show switch { "admins" => true, "others" => false, _ => null }, Search, Paging, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Session), ct);
    }
}
