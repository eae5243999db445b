using System.IO.Compression;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Server.Settings;
using Uar.Studio.Shell;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Pages;

[Collection(nameof(PagesSite))]
public sealed class ShellTests(PagesSite pages)
{
    [Fact]
    public async Task The_forms_assets_have_content_and_its_script_is_small()
    {
        var form = await pages.OpenAsync("/request/internal");

        var styles = await form.Client.GetAsync(form.One("link[rel=stylesheet]").GetAttribute("href")!);
        var icon = await form.Client.GetAsync(form.One("link[rel=icon]").GetAttribute("href")!);
        var script = await form.Client.GetAsync(Assert.Single(form.Document.Scripts).GetAttribute("src")!);

        Assert.Contains(".masthead", styles.Expect(200).Text);
        Assert.Contains("<svg", icon.Expect(200).Text);
        Assert.Contains("aria-busy", script.Expect(200).Text);
        using var packed = new MemoryStream();
        await using (var zip = new GZipStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            await zip.WriteAsync(Encoding.UTF8.GetBytes(script.Text));
        }

        Assert.InRange(packed.Length, 1, 20_000);
    }

    [Theory]
    [InlineData("/nowhere", "no page at this address")]
    [InlineData("/request/nothing", "no such form")]
    [InlineData("/status?token=made-up", "do not know this link")]
    [InlineData("/account/activate", "do not know this link")]
    public async Task What_does_not_exist_gets_a_page_that_says_so(string path, string message) =>
        Assert.Contains(message, (await pages.OpenAsync(path)).Expect(404).Text);

    [Fact]
    public async Task An_oversized_or_broken_form_is_refused_with_a_page()
    {
        var form = await pages.OpenAsync("/request/internal");
        using var huge = new FormUrlEncodedContent([new("name", new string('a', 300_000))]);

        var tooBig = await form.Client.SendAsync(HttpMethod.Post, form.Url, huge, ("Expect", "100-continue"));
        var broken = await form.Client.PostTextAsync(form.Url, "name=a", "multipart/form-data");

        Assert.Contains("shorten your answers", tooBig.Expect(413).Text);
        Assert.Contains("could not make sense", broken.Expect(400).Text);
    }

    [Fact]
    public async Task A_site_replaces_the_instructions_with_Markdown_but_not_with_HTML()
    {
        var shipped = await File.ReadAllTextAsync(pages.InstructionsFile);
        await File.WriteAllTextAsync(pages.InstructionsFile, "## Room 12\n\n<iframe src='/'></iframe>");
        var page = await pages.OpenAsync("/instructions");
        await File.WriteAllTextAsync(pages.InstructionsFile, shipped);

        Assert.Equal("Room 12", page.One("main h2").TextContent);
        Assert.Contains("<iframe src='/'>", page.Text);
    }

    [Theory]
    [InlineData("<p style=\"color:red\" onclick=\"x()\">a &amp; b</p>", "<p>a &amp; b</p>")]
    [InlineData("<script>x()</script><img src=x onerror=x()>", "x()")]
    [InlineData("<a href=\"javascript:x()\">go</a>", "<a>go</a>")]
    [InlineData("<a href=\"http://a.example/?b&quot;c\" id=\"d\">go</a>", "<a href=\"http://a.example/?b&quot;c\">go</a>")]
    [InlineData("<<b>img src=x <", "&lt;img src=x &lt;")]
    public void The_mailbox_shows_only_plain_elements_and_web_links(string html, string shown) =>
        Assert.Equal(shown, MailMarkup.Of(html).Value);

    [Fact]
    public async Task Serving_has_nothing_of_the_demo()
    {
        await using var site = await TestSite.StartAsync(new SiteSetup { Mode = HostMode.Serve });
        var login = (await Visit.OpenAsync(site.NewClient(), "/login")).Expect(200);

        (await login.Client.GetAsync("/demo/mail")).Expect(404);
        (await login.Client.GetAsync("/demo/clock")).Expect(404);
        Assert.Empty(login.Document.QuerySelectorAll("#tour, [name=sample]"));
        (await login.SubmitAsync(("sample", "admin"))).Expect(404);
        await site.Services.GetRequiredService<IDirectoryChanges>().CreateAccountAsync(new NewAccount("staff", "Staff", null, ""), default);
        Assert.Equal("", (await Visit.OpenAsync(login.Client, "/request/internal?sample=1")).ValueOf("name"));
    }

    [Theory]
    [InlineData(503)]
    [InlineData(500)]
    public async Task A_failure_on_our_side_hides_its_cause_and_keeps_what_was_typed(int status)
    {
        var policy = new FailingPolicy();
        await using var site = await TestSite.StartAsync(new SiteSetup { Services = services => services.AddSingleton<IPolicy>(policy) });
        var form = await Visit.OpenAsync(site.NewClient(), "/request/internal");

        policy.Failure = status == 503 ? new OutageException("The service", "an inner detail") : new FormatException("an inner detail");
        var failed = (await form.SubmitAsync(("name", "Ada"), ("email", "ada@example.edu"))).Expect(status);
        policy.Failure = null;

        Assert.DoesNotContain("an inner detail", failed.Reply.Text);
        await Eventually.TrueAsync(() => site.Log.Contains("an inner detail", StringComparison.Ordinal));
        var back = await failed.SubmitAsync();
        Assert.Equal("Ada", back.ValueOf("name"));
        Assert.Equal("/request/success", (await back.SubmitAsync()).Url);
    }

    private sealed class FailingPolicy : IPolicy
    {
        public Exception? Failure { get; set; }

        public Task<IReadOnlyList<IReadOnlyDictionary<string, Verdict>>> AskAsync(
            Principal principal, IReadOnlyList<Question> questions, CancellationToken ct) =>
            Failure is null ? new BuiltInPolicy().AskAsync(principal, questions, ct) : throw Failure;
    }
}
