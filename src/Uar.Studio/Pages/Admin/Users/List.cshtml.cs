using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Users;
using Uar.Core.Insight.Users;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Storage;
using Uar.Studio.Shell;

namespace Uar.Studio.Pages.Admin.Users;

public sealed class ListModel(ListUsers users) : UserListPage
{
    public const string Address = "/admin/users";

    public static readonly IReadOnlyList<Choice> Statuses = [new("", "Any"), new("enabled", "Enabled"), new("disabled", "Disabled")];

    public static readonly IReadOnlyList<Choice> Expiries =
        [new("", "Any"), new("active", "Not expired"), new("soon", "Within 30 days"), new("expired", "Expired")];

    public IEnumerable<Choice> Folders =>
        State.Folders.Union(Chosen("folder")).Where(name => name.Length > 0)
            .Select(name => new Choice(name, name)).Prepend(new Choice("", "Any"));

    private UserFilter Filter => new(Asked("search"), Chosen("folder"), Chosen("group"), Asked("status"), Asked("expiry"));

    public string[] Chosen(string name) => [.. Request.Query[name].OfType<string>().Where(value => value.Length > 0).Distinct()];

    public Task<IActionResult> OnPostRefreshAsync([FromServices] RefreshUsers refresh, CancellationToken ct) => ReadAgainAsync(refresh, ct);

    protected override Task<Paged<ListedUser>> ReadAsync(Paging paging, CancellationToken ct) => users.PageAsync(Filter, paging, ct);

    protected override Task<CsvFile> ExportAsync(CancellationToken ct) => users.ExportAsync(Filter, ct);
}
