using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Portal.Importing;

/// <summary>Steps on the access that an import has brought in.</summary>
internal static class ImportedAccess
{
    /// <summary>Posts the page of access past its end, also when it has no form left to fill.</summary>
    /// <param name="handler"><c>Remove</c> or <c>Extend</c>.</param>
    public static async Task<Reply> SettleOverdueAsync(this TestClient admin, string handler, string[] grantIds, string until = "")
    {
        var token = (await Visit.OpenAsync(admin, "/request/internal")).ValueOf("__RequestVerificationToken");
        var chosen = grantIds.Select(id => KeyValuePair.Create("grantIds", id));
        using var form = new FormUrlEncodedContent([.. chosen, new("until", until), new("__RequestVerificationToken", token)]);
        return await admin.PostAsync($"/admin/access/overdue?handler={handler}", form);
    }

    /// <summary>Signs in, and returns the requests of the live grants that are tied to this account, whoever they are named for.</summary>
    public static async Task<List<string>> OwnAccessAsync(this TestSite site, string username) =>
        (await new SiteRecords(await site.SignInAsync(username)).LiveGrantsAsync()).ConvertAll(grant => grant.RequestId);
}
