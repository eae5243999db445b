using Uar.Tests.Server.Api;
using Uar.Tests.Server.Pages;

namespace Uar.Tests.Processes.Requests;

[Collection(SharedApiSite.Name)]
public sealed class PortalPageTests(ApiSite api)
{
    [Fact]
    public async Task The_pages_that_the_portals_mails_and_redirects_name_answer()
    {
        var (waiting, approved, active) = (await api.SubmitAsync(), await api.ApprovedAsync(), await api.ActivatedAsync());
        (await api.ActAsync(active, "reset-password")).Expect(200);
        string[] open =
        [
            "/", "/request/internal", "/request/external", "/request/success",
            "/instructions", "/login?redirect=/profile", "/forgot-password",
            "/verify/success", "/verify/error", "/verify/already-verified", "/account/welcome",
            $"/api/verify?token={await api.TokenAsync(waiting, "/verify/confirm")}",
            $"/account/activate?token={await api.TokenAsync(approved, "/account/activate")}",
            $"/reset-password?token={await api.TokenAsync(active, "/reset-password")}",
        ];
        foreach (var path in open)
        {
            (await Visit.OpenAsync(api.Stranger, path)).Expect(200);
        }

        string[] closed =
        [
            "/profile?verification=success", "/account/reset-password", "/admin", "/admin?tab=requests", "/admin?tab=communications",
            $"/admin/requests/{waiting.Id}",
        ];
        foreach (var path in closed)
        {
            Assert.StartsWith("/login?redirect=", (await Visit.OpenAsync(api.Stranger, path)).Url);
            Assert.DoesNotContain("/login", (await Visit.OpenAsync(api.Admin, path)).Expect(200).Url);
        }
    }
}
