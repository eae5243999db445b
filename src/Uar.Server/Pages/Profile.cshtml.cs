using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

public sealed class ProfileModel(ViewProfile viewProfile, ListGrants listGrants, LinkProfile link) : UarPage
{
    public Profile Profile { get; private set; } = null!;

    public Paged<GrantView> Grants { get; private set; } = null!;

    /// <summary>Null unless the account lacks an address.</summary>
    public ProfileLinkOffer? Link { get; private set; }

    public async Task<IActionResult> OnPostAsync(CancellationToken ct)
    {
        var email = await link.RunAsync(Request.TypedAnswers(), ct);
        return RedirectWithNotice("/profile", $"A link is on its way to {email}. Open it in this browser.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Profile = await viewProfile.RunAsync(ct);
        Grants = await listGrants.RunAsync(new GrantFilter(OnlyOwn: true), Paging, ct);
        Link = Profile is { HasAccount: true, Account.Email: null } ? await link.OfferAsync(ct) : null;
    }
}
