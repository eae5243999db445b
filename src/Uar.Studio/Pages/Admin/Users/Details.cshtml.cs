using Microsoft.AspNetCore.Mvc;
using Uar.Core.Insight.Users;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Users;

/// <summary>Redirects from a username to the page of the person who has it.</summary>
public sealed class DetailsModel(ViewUser users) : StudioPage
{
    public static string AddressOf(string username) => $"{ListModel.Address}/{Uri.EscapeDataString(username)}";

    public async Task<IActionResult> OnGetAsync(string username, CancellationToken ct)
    {
        var records = await users.FindAsync(username, ct);
        return LocalRedirect(People.ListModel.PageOf(await users.PersonIdOfAsync(records, ct) ?? records.Username));
    }
}
