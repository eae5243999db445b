using Microsoft.AspNetCore.Mvc;
using Uar.Core.Insight.Users;
using Uar.Core.People.Passkeys;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Leavers;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.People;

public sealed class DetailsModel(ViewPerson view, MarkAsLeft mark, LetReturn letReturn, ResetPasskeys reset, SiteSettings site) : StudioPage
{
    public PersonDetails View { get; private set; } = null!;

    public string Address => ListModel.PageOf(Id);

    private string Id => (string)RouteData.Values["id"]!;

    public static string Grants(int count) => count == 1 ? "1 grant" : $"{count} grants";

    public async Task<IActionResult> OnPostLeaveAsync(string? reason, string? date, CancellationToken ct)
    {
        var person = await mark.RunAsync(Id, new LeaveOrder(reason, date), ct);
        return RedirectWithNotice(Address, person.LeavesAt is { } at
            ? $"{person.Name} leaves at {site.FormatEnd(at)}."
            : $"{person.Name} has left. Any access that they had is being removed.");
    }

    public async Task<IActionResult> OnPostReturnAsync(string? reason, CancellationToken ct)
    {
        var (person, restored, waiting) = await letReturn.RunAsync(Id, reason, ct);
        return RedirectWithNotice(Address, $"{person.Name} is active." + (restored, waiting) switch
        {
            (_, > 0) => $" A second admin has to confirm {Grants(waiting)}.",
            ( > 0, _) => $" They have {Grants(restored)} back.",
            _ => "",
        });
    }

    public async Task<IActionResult> OnPostResetPasskeysAsync(string? reason, CancellationToken ct)
    {
        await reset.RunAsync(Id, reason, ct);
        return RedirectWithNotice(Address, "They are signed out and have no passkey. They can add one on their profile.");
    }

    protected override async Task LoadAsync(CancellationToken ct) => View = await view.RunAsync(Id, Paging, ct);
}
