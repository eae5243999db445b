using Uar.Core.Accounts;
using Uar.Core.Grants;
using Uar.Core.Storage;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

public sealed class ProfileModel(ViewProfile viewProfile, ListGrants listGrants) : UarPage
{
    public Profile Profile { get; private set; } = null!;

    public Paged<GrantView> Grants { get; private set; } = null!;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Profile = await viewProfile.RunAsync(ct);
        Grants = await listGrants.RunAsync(new GrantFilter(OnlyOwn: true), Paging, ct);
    }
}
