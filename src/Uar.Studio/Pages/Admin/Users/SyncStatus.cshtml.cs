using Uar.Core.Bulk.Users;
using Uar.Core.Insight.Users;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Storage;
using Uar.Studio.Shell;

namespace Uar.Studio.Pages.Admin.Users;

public sealed class SyncStatusModel(ViewSyncStatus status) : UserListPage
{
    public const string Address = "/admin/sync-status";

    public static readonly IReadOnlyList<Choice> States =
        [new("", "Any"), .. ViewSyncStatus.States.Select(each => new Choice(each.Key, each.Label))];

    public static readonly IReadOnlyList<Choice> HasOrLacks = [new("", "Any"), new("yes", "Has"), new("no", "Has none")];

    public SyncTotals? Totals { get; private set; }

    private SyncFilter Filter => new(Asked("search"), Asked("state"), Asked("issues"), Asked("account"), Asked("vpn"), Asked("request"));

    protected override async Task<Paged<ListedUser>> ReadAsync(Paging paging, CancellationToken ct)
    {
        Totals = await status.TotalsAsync(ct);
        return await status.PageAsync(Filter, paging, ct);
    }

    protected override Task<CsvFile> ExportAsync(CancellationToken ct) => status.ExportAsync(Filter, ct);
}
