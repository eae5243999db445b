using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Vpn;

public abstract class VpnPage : StudioPage
{
    public const string Records = "/admin/vpn";
    public const string Imports = "/admin/vpn/imports";

    public bool MayManage { get; private set; }

    private Gate Gate => HttpContext.RequestServices.GetRequiredService<Gate>();

    public string Asked(string name) => Request.Query[name].ToString();

    /// <summary>The URL of the list's first page, with one filter changed.</summary>
    public string With(string name, object? value) => Request.Path + Without("handler", "page", name).Add(
        value is null ? QueryString.Empty : QueryString.Create(name, value.ToString()!.ToLowerInvariant()));

    /// <summary>This page's URL with its filters and sort order, and with the given form handler, if any.</summary>
    public string Here(string? handler = null) =>
        Request.Path + Without("handler").Add(handler is null ? QueryString.Empty : QueryString.Create("handler", handler));

    protected static T? Named<T>(string? name)
        where T : struct, Enum =>
        Enum.GetValues<T>().Cast<T?>().FirstOrDefault(value => string.Equals(value.ToString(), name, StringComparison.OrdinalIgnoreCase));

    protected static T Required<T>(string? name)
        where T : struct, Enum => Named<T>(name) ?? throw RefusalException.Invalid("state", "Choose the new state.");

    protected override async Task LoadAsync(CancellationToken ct) =>
        MayManage = await Gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Vpn), ct);

    protected Task RequireManagerAsync(CancellationToken ct) => Gate.RequireAsync(Actions.Manage, Target.All(Kinds.Vpn), ct);

    private QueryString Without(params string[] names) => QueryString.Create(Request.Query.Where(pair => !names.Contains(pair.Key)));
}
