using System.Reflection;
using Uar.Tests.Server.Host;
using Uar.Tests.Server.Pages;

namespace Uar.Tests.Portal.Contract;

public sealed class SwitchingTests(PlainSite plain) : IClassFixture<PlainSite>
{
    [Fact]
    public async Task Each_tab_of_the_portal_leads_to_a_page_in_the_menu()
    {
        var admin = await plain.Site.SignInAsync("admin");
        List<string> reached = [];

        foreach (var tab in "requests events users support batch vpn lifecycle sync-status communications settings blocklist sessions logs".Split(' '))
        {
            var page = (await Visit.OpenAsync(admin, $"/admin?tab={tab}")).Expect(200);
            Assert.NotNull(page.Document.QuerySelector($"nav a[aria-current][href='{page.Url.Split('?')[0]}']"));
            reached.Add(page.Url);
        }


        // The portal's Communications tab resent mail, which is done on a request's page.
        Assert.Equal("/admin/requests", Assert.Single(reached.CountBy(url => url), same => same.Value > 1).Key);
        Assert.Equal("/admin?tab=//elsewhere", (await Visit.OpenAsync(admin, "/admin?tab=//elsewhere")).Expect(200).Url);
    }

    /// <summary>
    /// The portal has 25 known faults in its requests and 30 in its operations. <c>-trait "Fault=requests 3"</c> runs one's tests.
    /// </summary>
    [Fact]
    public void Each_fault_of_the_portal_has_a_test()
    {
        var faults = Enumerable.Range(1, 25).Select(n => $"requests {n}").Concat(Enumerable.Range(1, 30).Select(n => $"operations {n}"));

        var tested = typeof(SwitchingTests).Assembly.GetTypes().SelectMany(type => type.GetMethods())
            .SelectMany(method => method.GetCustomAttributes<TraitAttribute>())
            .Where(trait => trait.Name == "Fault").Select(trait => trait.Value);

        Assert.Equal("", string.Join(", ", faults.Except(tested)));
    }
}
