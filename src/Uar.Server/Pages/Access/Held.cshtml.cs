using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Access;

public sealed class HeldModel(ListGrants listGrants) : UarPage
{
    public Paged<GrantView> Grants { get; private set; } = null!;

    protected override async Task LoadAsync(CancellationToken ct) => Grants = await listGrants.RunAsync(
        new GrantFilter(OnlyOwn: true, Scheduled: true), Paging with { SortBy = "until", SortOrder = "asc" }, ct);
}
