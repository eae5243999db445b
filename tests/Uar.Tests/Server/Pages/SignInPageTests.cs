namespace Uar.Tests.Server.Pages;

[Collection(nameof(PagesSite))]
public sealed class SignInPageTests(PagesSite pages)
{
    [Theory]
    [InlineData("https://elsewhere.example/")]
    [InlineData("//elsewhere.example")]
    [InlineData("/\\elsewhere.example")]
    [InlineData("/\t/elsewhere.example")]
    [InlineData("~//elsewhere.example")]
    [InlineData("/é\r\nSet-Cookie: a=b")]
    [InlineData("javascript:alert(1)")]
    [Trait("Fault", "requests 24")]
    public async Task Sign_in_never_leads_to_another_site(string redirect)
    {
        var login = await pages.OpenAsync($"/login?redirect={Uri.EscapeDataString(redirect)}");

        Assert.Null((await login.Client.SendAsync(HttpMethod.Get, login.Url, null, ("Sec-Fetch-Site", "cross-site"))).Header("Refresh"));
        Assert.Equal("/profile", (await login.PostAsync([("sample", "student")])).Expect(302).Header("Location"));
    }

    [Fact]
    public async Task A_stranger_signs_in_after_a_wrong_try_and_arrives_where_they_were_going()
    {
        var login = await pages.OpenAsync("/requests?pageSize=5");

        var wrong = (await login.SubmitAsync(("username", "owner"), ("password", "not-this-one"))).Expect(401);
        Assert.Contains("wrong", wrong.One("[role=alert]").TextContent);
        Assert.Equal(("owner", ""), (wrong.ValueOf("username"), wrong.ValueOf("password")));
        var arrived = await wrong.SubmitAsync(("password", Support.TestSite.Password));

        Assert.Equal("/requests?pageSize=5", arrived.Url);
        Assert.Contains("No requests yet", arrived.Text);
    }

    [Fact]
    public async Task Only_staff_see_the_studio_and_only_a_post_signs_out()
    {
        var student = await Visit.OpenAsync(await pages.Site.SignInAsync("student"), "/");
        var auditor = await Visit.OpenAsync(await pages.Site.SignInAsync("auditor"), "/logout");

        Assert.Null(student.Document.QuerySelector("nav a[href='/admin']"));
        Assert.Equal("Studio", auditor.One("nav a[href='/admin']").TextContent);
        (await auditor.Client.GetAsync("/profile")).Expect(200);
        Assert.Contains("You are signed out.", (await auditor.SubmitAsync()).Text);
        (await auditor.Client.GetAsync("/profile")).Expect(302);
    }

    [Fact]
    public async Task A_request_shows_to_its_owner_and_not_to_others()
    {
        await pages.MakeAccountAsync("holder");
        var holder = await pages.Site.SignInAsync("holder", PagesSite.GoodPassword);

        var path = (await Visit.OpenAsync(holder, "/requests")).One("main li a").GetAttribute("href")!;

        Assert.Equal("Approved", (await Visit.OpenAsync(holder, path)).One(".state").TextContent);
        Assert.Equal("Campus lab", (await Visit.OpenAsync(holder, "/profile")).One($"main a[href='{path}']").TextContent);
        Assert.DoesNotContain("holder@", (await Visit.OpenAsync(await pages.Site.SignInAsync("student"), path)).Expect(403).Text);
    }

    [Fact]
    public async Task A_long_list_is_paged()
    {
        var client = await pages.Site.SignInAsync("sponsor2");
        foreach (var project in new[] { "One", "Two", "Three" })
        {
            (await client.PostAsync("/api/forms/every-field", new { key = project, resource = "lathe", rules = true })).Expect(201);
        }

        var first = await Visit.OpenAsync(client, "/requests?pageSize=2");
        var second = await Visit.OpenAsync(client, "/requests" + first.One("a[rel=next]").GetAttribute("href"));

        Assert.Equal([2, 1], new[] { first, second }.Select(page => page.Document.QuerySelectorAll("main li").Length));
        Assert.Null(second.Document.QuerySelector("a[rel=next]"));
    }
}
