using System.Security.Cryptography.X509Certificates;
using System.Security.Cryptography.Xml;
using System.Text;
using System.Xml;
using ITfoxtec.Identity.Saml2.Cryptography;
using Microsoft.EntityFrameworkCore;
using Microsoft.Playwright;
using Uar.Tests.Server.Host;
using Uar.Tests.Server.Pages;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;

namespace Uar.Tests.Server.SignOn;

public sealed class SamlSite : IAsyncLifetime
{
    public TestSamlProvider Provider { get; } = new();

    public Campus Campus { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        await Provider.StartAsync();
        Campus = await Campus.StartAsync(new SiteSetup
        {
            Settings = { ["SAML_METADATA_URL"] = Provider.MetadataUrl, ["ROLE_FACULTY_CLAIMS"] = "urn:example:faculty" },
        });
        await File.WriteAllTextAsync(Provider.PathOf("uar.xml"), (await Campus.Stranger.GetAsync("/saml/metadata")).Expect(200).Text);
    }

    public async ValueTask DisposeAsync()
    {
        Provider.Dispose();
        await (Campus?.DisposeAsync() ?? ValueTask.CompletedTask);
    }
}

public sealed class SamlTests(SamlSite fixture) : IClassFixture<SamlSite>
{
    private const string SubjectId = "urn:oasis:names:tc:SAML:attribute:subject-id";
    private const string Eppn = "urn:oid:1.3.6.1.4.1.5923.1.1.1.6";
    private const string Mail = "urn:oid:0.9.2342.19200300.100.1.3";
    private const string Entitlement = "urn:oid:1.3.6.1.4.1.5923.1.1.1.7";

    private static readonly Dictionary<string, string> Student = new()
    {
        [SubjectId] = "K7Q2@example.edu",
        [Eppn] = "sam@example.edu",
        [Mail] = "student@example.edu",
    };

    private TestSite Site => fixture.Campus.Site;

    private TestSamlProvider Provider => fixture.Provider;

    [Fact]
    public async Task A_browser_comes_back_from_the_providers_site_signed_in_and_where_it_was_going()
    {
        Provider.Plan(Student);
        await using var browser = await TestBrowser.NewContextAsync(Site.Url);
        var page = await browser.NewPageAsync();
        await page.GotoAsync("/login?redirect=/profile");
        await page.GetByRole(AriaRole.Link, new() { Name = "Sign in with your campus account" }).ClickAsync();
        await page.ArrivesAsync($"{Site.Url}/profile");
        await page.SaysAsync("Sam Student");
    }

    [Fact]
    public async Task A_person_is_known_by_subject_id_whatever_their_name_and_else_by_their_principal_name()
    {
        Assert.Equal("student", await WhoAsync(Student));
        Assert.Equal("student", await WhoAsync(new() { [SubjectId] = "k7q2@EXAMPLE.edu", [Mail] = "admin@example.edu" }));

        var (browser, answer) = await AskAsync(
            new() { [Eppn] = "nora@example.edu" },
            new() { ["assertion.encryption"] = false, ["saml20.sign.response"] = false, ["saml20.sign.assertion"] = true });
        Assert.Equal("nora", await FinishAsync(browser, answer));
        Assert.Contains("neither subject-id", await RefusalAsync(await AskAsync(new() { [Mail] = "admin@example.edu" })));
    }

    [Fact]
    public async Task An_entitlement_gives_a_role()
    {
        var (browser, answer) = await AskAsync(new() { [Eppn] = "prof@example.edu", [Entitlement] = "urn:example:faculty" });
        await FinishAsync(browser, answer);
        (await browser.GetAsync("/admin")).Expect(200);
    }

    [Fact]
    public async Task Replayed_expired_unsigned_forged_and_wrongly_scoped_answers_sign_nobody_in()
    {
        var (browser, answer) = await AskAsync(Student);
        var thief = Site.NewClient();
        browser.Cookies.GetAllCookies().ToList()
            .ForEach(cookie => thief.Cookies.Add(new System.Net.Cookie(cookie.Name, cookie.Value, "/", cookie.Domain)));
        Assert.Contains("could not confirm", await RefusalAsync(((await AskAsync(Student)).Browser, answer)));
        Assert.Equal("student", await FinishAsync(browser, answer));
        Assert.Contains("used already", await RefusalAsync((thief, answer)));

        (Dictionary<string, object> Options, string Logged)[] faults =
        [
            (new() { ["assertion.lifetime"] = -600 }, "expired"),
            (new() { ["saml20.sign.response"] = false }, "Signature is invalid"),
            (new() { ["privatekey"] = "other.key", ["certificate"] = "other.crt" }, "Signature is invalid"),
            (new() { ["signature.algorithm"] = "http://www.w3.org/2000/09/xmldsig#rsa-sha1" }, "Illegal signature method"),
        ];
        foreach (var (options, logged) in faults)
        {
            var before = Site.Log.Length;
            Assert.Contains("could not confirm", await RefusalAsync(await AskAsync(Student, options)));
            await Eventually.PassesAsync(() => Task.Run(() => Assert.Contains(logged, Site.Log[before..])));
        }

        (browser, answer) = await AskAsync(new() { [Eppn] = "mallory@example.edu" }, new() { ["assertion.encryption"] = false });
        var changed = Encoding.UTF8.GetString(Convert.FromBase64String(answer)).Replace("mallory@", "admin@");
        Assert.Contains("could not confirm", await RefusalAsync((browser, Convert.ToBase64String(Encoding.UTF8.GetBytes(changed)))));
        Assert.Contains("could not confirm", await RefusalAsync((browser, "not even base64")));

        Assert.Contains("only for people at example.edu", await RefusalAsync(await AskAsync(new() { [Eppn] = "admin@other.example" })));
        Assert.Contains("only for people at", await RefusalAsync(await AskAsync(new(Student) { [SubjectId] = "x@sub.example.edu" })));
    }

    [Fact]
    public async Task An_answer_for_another_service_or_for_no_request_signs_nobody_in()
    {
        Provider.Plan(Student);
        var (browser, own) = (Site.NewClient(), await File.ReadAllTextAsync(Provider.PathOf("uar.xml")));
        (await browser.GetAsync("/login/sso/saml")).Expect(302);
        var unasked = await Provider.AnswerAsync($"{Provider.Url}/saml2/idp/SSOService.php?spentityid={Site.Url}/saml/metadata");
        Assert.Contains("could not confirm", await RefusalAsync((browser, unasked)));

        await File.WriteAllTextAsync(Provider.PathOf("uar.xml"), own.Replace("/saml/metadata", "/another"));
        var foreign = await Provider.AnswerAsync($"{Provider.Url}/saml2/idp/SSOService.php?spentityid={Site.Url}/another");
        await File.WriteAllTextAsync(Provider.PathOf("uar.xml"), own);
        Assert.Contains("could not confirm", await RefusalAsync((browser, foreign)));
        await Eventually.PassesAsync(() => Task.Run(() => Assert.Contains("Audience validation failed", Site.Log)));
    }

    [Fact]
    public async Task The_doctor_takes_signed_metadata_only_unchanged_unexpired_and_from_the_pinned_key()
    {
        await using var smtp = new TestSmtpServer();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        var (file, folder) = (Provider.PathOf("idp.xml"), Directory.CreateDirectory(Provider.PathOf("doctor")).FullName);
        async Task<string> DoctorAsync(int exit, string metadata, string certificate = "provider.crt")
        {
            await File.WriteAllTextAsync(file, metadata);
            return await UarProcess.RunAsync(exit, folder, "doctor", new Dictionary<string, string?>(smtp.Variables)
            {
                ["APP_URL"] = Site.Url,
                ["INTERNAL_EMAIL_DOMAINS"] = "example.org",
                ["SAML_METADATA_FILE"] = file,
                ["SAML_METADATA_CERT"] = Provider.PathOf(certificate),
            });
        }

        Provider.Plan([]);
        var undated = await http.GetStringAsync(Provider.MetadataUrl);
        Assert.Contains("does not say until when", await DoctorAsync(1, undated));
        Assert.Contains("not signed with the key", await DoctorAsync(1, undated, "other.crt"));
        var sound = AsFederation(undated, TimeSpan.FromDays(14));
        Assert.Contains("https://idp.example.edu/idp may vouch for example.edu", await DoctorAsync(0, sound));
        Assert.Contains("was changed since", await DoctorAsync(1, sound.Replace(">example.edu<", ">other.example<")));
        Assert.Contains("It expired", await DoctorAsync(1, AsFederation(undated, TimeSpan.FromMinutes(-1))));
    }

    /// <summary>SimpleSAMLphp puts no date on its own metadata, as a federation does before it signs.</summary>
    private string AsFederation(string metadata, TimeSpan validFor)
    {
        var document = new XmlDocument { PreserveWhitespace = true };
        document.LoadXml(metadata);
        var root = document.DocumentElement!;
        root.RemoveChild(root["Signature", SignedXml.XmlDsigNamespaceUrl]!);
        root.SetAttribute("validUntil", XmlConvert.ToString(DateTimeOffset.UtcNow + validFor));
        using var key = X509Certificate2.CreateFromPemFile(Provider.PathOf("provider.crt"), Provider.PathOf("provider.key"));
        var signed = new Saml2SignedXml(root, key, SignedXml.XmlDsigRSASHA256Url, SignedXml.XmlDsigExcC14NTransformUrl);
        signed.ComputeSignature(X509IncludeOption.EndCertOnly, root.GetAttribute("ID"), includeKeyInfoName: false);
        root.PrependChild(document.ImportNode(signed.GetXml(), deep: true));
        return document.OuterXml;
    }

    private async Task<(TestClient Browser, string Answer)> AskAsync(
        Dictionary<string, string> attributes, Dictionary<string, object>? options = null)
    {
        var browser = Site.NewClient();
        Provider.Plan([]);
        var request = (await browser.GetAsync("/login/sso/saml")).Expect(302).Header("Location")!;
        Provider.Plan(attributes, options);
        return (browser, await Provider.AnswerAsync(request));
    }

    private async Task<string?> WhoAsync(Dictionary<string, string> attributes)
    {
        var (browser, answer) = await AskAsync(attributes);
        return await FinishAsync(browser, answer);
    }

    private static async Task<Visit> PostAsync(TestClient browser, string answer)
    {
        using var form = new FormUrlEncodedContent([new("SAMLResponse", answer)]);
        return await Visit.OpenAsync(
            browser, (await browser.SendAsync(HttpMethod.Post, "/saml/acs", form)).Expect(302).Header("Location")!);
    }

    private async Task<string?> FinishAsync(TestClient browser, string answer)
    {
        Assert.True((await PostAsync(browser, answer)).Reply.Status == 200, Site.Log[^1500..]);
        return (await browser.GetAsync("/api/auth/session"))["username"];
    }

    private static async Task<string> RefusalAsync((TestClient Browser, string Answer) sent)
    {
        var page = await PostAsync(sent.Browser, sent.Answer);
        Assert.DoesNotContain(sent.Browser.Cookies.GetAllCookies(), cookie => cookie.Name == "session_token");
        return page.Text;
    }
}
