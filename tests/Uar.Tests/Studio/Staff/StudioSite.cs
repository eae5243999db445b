using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Tests.Support;

namespace Uar.Tests.Studio.Staff;

/// <summary>One demo site for the tests of a class, which run one after another and so may change its directory.</summary>
public sealed class StudioSite : IAsyncLifetime
{
    private readonly List<IBrowserContext> _contexts = [];
    private Task<TestClient>? _reader;

    public TestSite Site { get; private set; } = null!;

    public TestDirectory Directory => new(Site);

    public WatchedDirectory Watched { get; } = new();

    /// <summary>Reads as an admin of its own, since signing in as a sample account would end the session of a test's page.</summary>
    public SiteRecords Records => new(async path => await (await (_reader ??= AddReaderAsync())).GetAsync(path));

    public async ValueTask InitializeAsync() => Site = await TestSite.StartAsync(new SiteSetup { Services = Watched.AddTo });

    public async Task<IPage> OpenAsync(string address, string? signedInAs = null, bool phone = false)
    {
        var context = await TestBrowser.NewContextAsync(Site.Url, phone);
        _contexts.Add(context);
        if (signedInAs is not null)
        {
            await TestBrowser.ShareSessionAsync(context, await Site.SignInAsync(signedInAs));
        }

        var page = await context.NewPageAsync();
        await page.GotoAsync(address);
        return page;
    }

    /// <summary>Sends a form, as a guest when the address is from outside, and returns the request's id.</summary>
    public async Task<string> SubmitAsync(string name, string email, string reason = "Lab work for the network security course")
    {
        var (form, body) = email.EndsWith("@example.edu", StringComparison.Ordinal)
            ? ("internal", (object)new { name, email, eventReason = reason })
            : ("external", new { name, email, eventReason = reason, institution = "Riverside Community College" });
        return (await Site.NewClient().PostAsync($"/api/forms/{form}", body)).Expect(201)["requestId"]!;
    }

    /// <summary>Brings a request as far as the directors.</summary>
    public async Task<(string Id, string Link)> AskAsync(
        string name, string email, string reason = "Lab work for the network security course")
    {
        var id = await SubmitAsync(name, email, reason);
        var token = (await Site.WaitForMailAsync(email, "/verify/confirm")).Token;
        await Site.UseAsync<ConfirmAddress, string>(confirm => confirm.ConfirmAsync(token, CancellationToken.None));
        return (id, await LinkAsync("director", email));
    }

    public async Task<string> LinkAsync(string approver, string requesterEmail) =>
        (await Site.WaitForMailAsync($"{approver}@example.edu", requesterEmail)).Link("/decide");

    /// <summary>Answers as the holder of a link, without a page.</summary>
    public Task DecideAsync(string link, string outcome, string? comment = null) => Site.InScopeAsync(async services =>
    {
        var taskId = await services.GetRequiredService<OpenDecisionLink>().RunAsync(link.Split("token=")[1], CancellationToken.None);
        await services.GetRequiredService<DecideTask>().RunAsync(taskId, new Answer(outcome, comment), CancellationToken.None);
    });

    public Task WaitForStatusAsync(string id, string status) =>
        Site.WaitUntilAsync(async () => (await Records.RequestAsync(id)).Status == status, $"request {id} is {status}");

    public async Task ClosePagesAsync()
    {
        await Task.WhenAll(_contexts.Select(context => context.CloseAsync()));
        _contexts.Clear();
    }

    public ValueTask DisposeAsync() => Site.DisposeAsync();

    private async Task<TestClient> AddReaderAsync()
    {
        await Directory.AddUserAsync("reader");
        await Directory.GiveRoleAsync("reader", "admin");
        return await Site.SignInAsync("reader");
    }
}
