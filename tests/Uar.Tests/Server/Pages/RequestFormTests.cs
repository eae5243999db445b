using Microsoft.EntityFrameworkCore;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Pages;

[Collection(nameof(PagesSite))]
public sealed class RequestFormTests(PagesSite pages)
{
    private const string Token = "__RequestVerificationToken";

    private static readonly (string Name, string Value)[] Booking =
    [
        ("key", "Rover"), ("plan", "\nTurn an axle.\nThen another."), ("seats", "3"), ("contact", "mate@example.org"),
        ("day", "2099-03-14"), ("length", "4 hours"), ("size", "l"), ("mentor", "faculty"), ("resource", "lathe"),
        ("events", "fair"), ("rules", "true"),
    ];

    [Fact]
    public async Task The_start_page_offers_each_form_in_its_diagrams_words()
    {
        var start = (await pages.OpenAsync("/")).Expect(200);

        Assert.Equal("Campus lab account", start.One("main a[href='/request/internal']").TextContent);
        Assert.Equal("Bench time", start.One($"main a[href='{PagesSite.EveryField}']").TextContent);
        Assert.Contains("Book a bench in the workshop.", start.Text);
    }

    [Fact]
    public async Task A_faulty_form_comes_back_filled_in_with_each_message_at_its_field()
    {
        var form = await pages.OpenAsync("/request/external");

        var back = (await form.SubmitAsync(("name", "Zoë \"Z\" Núñez"), ("email", "zoe@"), ("eventIds", "fair"))).Expect(400);

        Assert.Equal(("Zoë \"Z\" Núñez", "zoe@", "fair"), (back.ValueOf("name"), back.ValueOf("email"), back.ValueOf("eventIds")));
        Assert.Null(back.MessageAt("name"));
        Assert.Contains("e-mail address", back.MessageAt("email"));
        Assert.Equal("Fill in this field.", back.MessageAt("institution"));
        Assert.Equal("email", back.One(back.One("[role=alert] a").GetAttribute("href")!).GetAttribute("name"));

        Assert.Equal("/request/success", (await back.SubmitAsync(("email", "zoe@example.org"), ("institution", "Hill College"))).Url);
        Assert.Equal("Zoë \"Z\" Núñez", (await pages.RequestOfAsync("zoe@example.org")).Name);
    }

    [Fact]
    public async Task Capitals_and_stray_spaces_in_an_address_are_accepted_and_a_repeat_reads_the_same()
    {
        var first = await (await pages.OpenAsync("/request/internal")).SubmitAsync(("name", "Cap"), ("email", "  Cap.Itals@Example.EDU "));
        var again = await (await pages.OpenAsync("/request/internal")).SubmitAsync(("name", "Cap"), ("email", "cap.itals@example.edu"));

        Assert.Contains("cap.itals@example.edu", first.Expect(200).Text);
        Assert.Equal((first.Url, first.Text), (again.Url, again.Text));
        Assert.Equal(1, await pages.Site.DbAsync(db => db.Requests.CountAsync(request => request.Name == "Cap")));
    }

    [Fact]
    public async Task Every_type_of_field_keeps_its_value_through_a_fault_and_then_reaches_the_request()
    {
        var form = await Visit.OpenAsync(await pages.Site.SignInAsync("student"), PagesSite.EveryField);

        var back = (await form.SubmitAsync([.. Booking.Where(entry => entry.Name != "seats"), ("seats", "nine")])).Expect(400);

        Assert.All(Booking, entry => Assert.Equal(entry.Name == "seats" ? "nine" : entry.Value, back.ValueOf(entry.Name)));
        Assert.Contains("Enter a number", back.MessageAt("seats"));
        var status = (await back.SubmitAsync(("seats", "3"))).Expect(200);
        Assert.StartsWith("/requests/", status.Url);
        Assert.All(["Rover", "Large", "4 hours", "Robot fair", "Lathe"], answer => Assert.Contains(answer, status.Text));
    }

    [Fact]
    public async Task A_stale_token_sends_nothing_and_loses_nothing()
    {
        var form = await pages.OpenAsync("/request/internal");

        var back = (await form.SubmitAsync(("name", "Stale"), ("email", "stale@example.edu"), (Token, "old"))).Expect(400);

        Assert.Contains("out of date", back.One("[role=alert]").TextContent);
        Assert.False(await pages.Site.DbAsync(db => db.Requests.AnyAsync(request => request.Name == "Stale")));
        await back.SubmitAsync();
        Assert.Equal("Stale", (await pages.RequestOfAsync("stale@example.edu")).Name);
    }

    [Fact]
    public async Task Another_site_cannot_fill_a_form_in_for_the_visitor()
    {
        var form = await pages.OpenAsync("/request/internal");

        var reply = await form.PostAsync([("name", "Planted"), ("email", "planted@example.edu"), (Token, "")], from: "cross-site");

        Assert.DoesNotContain("Planted", reply.Expect(400).Text);
    }

    [Fact]
    public async Task What_was_typed_outlives_the_session()
    {
        var client = await pages.Site.SignInAsync("student2");
        var form = await Visit.OpenAsync(client, PagesSite.EveryField);
        (await client.PostAsync("/api/auth/logout")).Expect(200);

        var ended = (await form.SubmitAsync(Booking)).Expect(401);
        await client.SignInAsync("student2");
        var back = await ended.SubmitAsync();

        Assert.All(Booking, entry => Assert.Equal(entry.Value, back.ValueOf(entry.Name)));
        Assert.Equal("0", (await client.GetAsync("/api/requests")).Expect(200)["total"]);
        Assert.Contains("Your request is sent.", (await back.SubmitAsync()).Text);
    }

    [Fact]
    public async Task With_Turnstile_each_public_form_has_the_widget_and_a_failed_check_keeps_the_answers()
    {
        await using var turnstile = await FakeTurnstile.StartAsync();
        await using var site = await TestSite.StartAsync(new SiteSetup { Settings = turnstile.Variables });
        var client = site.NewClient();
        (string Path, string Action)[] forms = [("/request/external", "request"), ("/login", "sign-in"), ("/forgot-password", "reset")];
        foreach (var (path, action) in forms)
        {
            Assert.Equal(action, (await Visit.OpenAsync(client, path)).One("main form .cf-turnstile").GetAttribute("data-action"));
        }

        var form = await Visit.OpenAsync(client, "/request/external");
        var field = form.One(".cf-turnstile").GetAttribute("data-response-field-name")!;

        // This site has no events, so the form neither lists nor mentions them.
        var faulty = (await form.SubmitAsync(("name", "Ada"), ("email", "ada@example.org"), ("institution", "Hill College"))).Expect(400);
        Assert.Equal("Fill in this field.", faulty.MessageAt("eventReason"));
        Assert.DoesNotContain("event", faulty.One("main form").TextContent, StringComparison.OrdinalIgnoreCase);

        var refused = (await faulty.SubmitAsync(("eventReason", "A visit"), (field, "made-up"))).Expect(400);
        Assert.NotEmpty(refused.One(".cf-turnstile ~ .field-error").TextContent);
        Assert.Equal("/request/success", (await refused.SubmitAsync((field, turnstile.Issue("request")))).Url);
    }
}
