using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Bulk.Users;
using Uar.Core.Insight.Users;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Storage;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Users;

/// <summary>The base of the lists that show the latest snapshot of the directory, and how old it is.</summary>
public abstract class UserListPage : StudioPage
{
    private const string Watching = "reading";

    public UserList State { get; private set; } = null!;

    /// <summary>Null before the directory has first been read, and when the filter is refused.</summary>
    public Paged<ListedUser>? People { get; private set; }

    public bool MayManage { get; protected set; }

    /// <summary>The address of the list without any filter.</summary>
    public virtual string Everyone => Request.Path;

    public bool IsFiltered => Request.Path + Place != Everyone;

    private QueryString Place =>
        QueryString.Create(
            Request.Query.Where(pair => pair.Key is not ("handler" or "page" or Watching) && pair.Value.ToString().Length > 0));

    public static string AddressOf(ListedUser user) =>
        user.HasAccount || user.HasVpn ? DetailsModel.AddressOf(user.Username) : $"/admin/requests/{user.RequestId}";

    public string Asked(string name) => Request.Query[name].ToString();

    public string ActionOf(string handler) => Request.Path + Place.Add("handler", handler);

    public async Task<IActionResult> OnGetExportAsync(CancellationToken ct)
    {
        var file = await ExportAsync(ct);
        await Results.Stream(file.WriteToAsync, CsvFile.ContentType, file.Name).ExecuteAsync(HttpContext);
        return new EmptyResult();
    }

    protected async Task<IActionResult> ReadAgainAsync(RefreshUsers refresh, CancellationToken ct)
    {
        await refresh.RunAsync(ct);
        return LocalRedirect(Request.Path + Place.Add(Watching, "1"));
    }

    protected abstract Task<Paged<ListedUser>> ReadAsync(Paging paging, CancellationToken ct);

    protected abstract Task<CsvFile> ExportAsync(CancellationToken ct);

    protected override async Task LoadAsync(CancellationToken ct)
    {
        var services = HttpContext.RequestServices;
        State = await services.GetRequiredService<UserListAccess>().StateAsync(ct);
        MayManage = await services.GetRequiredService<Gate>().AllowsAsync(Actions.Manage, Target.All(Kinds.Account), ct);

        // Reload only during the first read or one that the user started. A scheduled read must not interrupt their typing.
        if (State.IsReading && (State.ReadAt is null || Request.Query.ContainsKey(Watching)))
        {
            Response.Headers["Refresh"] = "2";
        }

        try
        {
            People = State.ReadAt is null ? null : await ReadAsync(Paging with { SortOrder = Paging.SortOrder ?? "asc" }, ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            FormFaults.Of(HttpContext).Refusal = refusal;
            PageProblems.Answer(HttpContext, refusal);
        }
    }
}
