using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Definitions;
using Uar.Server.Settings;
using Uar.Workflows.Model;
using Uar.Workflows.Reading;

namespace Uar.Tests.Support;

/// <summary>A site and its staff, driven through the API as scripts drive it.</summary>
public sealed class Campus : IAsyncDisposable
{
    private readonly ConcurrentDictionary<string, Lazy<Task<TestClient>>> _staff = new();

    private Campus(TestSite site, TestDomain? domain, TestSmtpServer? smtp) =>
        (Site, RealDomain, RealSmtp, Stranger) = (site, domain, smtp, site.NewClient());

    public TestSite Site { get; }

    public TestClient Stranger { get; }

    public TestDomain Domain => RealDomain ?? throw new InvalidOperationException("This campus uses the built-in directory.");

    public TestDirectory Directory =>
        RealDomain is null ? new TestDirectory(Site) : throw new InvalidOperationException("This campus uses Samba.");

    /// <summary>Reads as the shared admin, so it signs the admin in.</summary>
    public SiteRecords Records => new(async path => await (await As("admin")).GetAsync(path));

    public TestSmtpServer Smtp => RealSmtp ?? throw new InvalidOperationException("This campus keeps its mail.");

    public string StaffPassword => RealDomain is null ? TestSite.Password : TestDomain.Password;

    private TestDomain? RealDomain { get; }

    private TestSmtpServer? RealSmtp { get; }

    public static async Task<Campus> StartAsync(DatabaseKind database = DatabaseKind.Sqlite) =>
        new(await TestSite.StartAsync(database), null, null);

    public static async Task<Campus> StartAsync(SiteSetup setup) => new(await TestSite.StartAsync(setup), null, null);

    /// <summary><c>uar serve</c> on Samba and a real SMTP server. Directors have their role through a nested group.</summary>
    public static async Task<Campus> StartRealAsync(DatabaseKind database = DatabaseKind.Postgres, Dictionary<string, string?>? more = null)
    {
        var (domain, smtp) = (new TestDomain(), new TestSmtpServer());
        string Staff(string name) => domain.AddUser(domain.Unique(name), $"{name}@example.edu", $"The {name}");
        var settings = domain.Variables.Concat(smtp.Variables).Concat(more ?? []).ToDictionary();
        settings["ROLE_DIRECTOR_GROUPS"] = domain.AddGroup("directors", domain.AddGroup("senior-directors", Staff("director")));
        settings["ROLE_FACULTY_GROUPS"] = domain.AddGroup("faculty", Staff("faculty"));
        settings["LDAP_ADMIN_GROUPS"] = domain.AddGroup("admins", Staff("admin"));
        settings["LDAP_GROUP2ADD"] = domain.AddGroup("lab-users");
        settings["LDAP_KAMINO_INTERNAL_GROUP"] = domain.AddGroup("lab-internal");
        settings["LDAP_KAMINO_EXTERNAL_GROUP"] = domain.AddGroup("lab-external");
        return new(
            await TestSite.StartAsync(new SiteSetup { Mode = HostMode.Serve, Database = database, Settings = settings }), domain, smtp);
    }

    public string Username(string person) => RealDomain?.Unique(person) ?? person;

    /// <summary>Whether the directory, Samba or the built-in one, has an account with this address.</summary>
    public async Task<bool> HasAccountAsync(string email) => RealDomain is null
        ? (await Directory.AccountsAsync()).Exists(account => account.Email == email)
        : RealDomain.FindUsers($"(mail={email})").Length > 0;

    /// <summary>The one signed-in client of a member of staff.</summary>
    public Task<TestClient> As(string person) =>
        _staff.GetOrAdd(person, _ => new(() => Site.SignInAsync(Username(person), StaffPassword))).Value;

    /// <summary>After their sessions have run out.</summary>
    public void Forget(params string[] people) => Array.ForEach(people, person => _staff.TryRemove(person, out _));

    /// <summary>Sends the internal form for an address at example.edu, else the external one.</summary>
    public async Task<string> AskAsync(string email, string name = "Ada Lovelace")
    {
        var reply = email.EndsWith("@example.edu", StringComparison.Ordinal)
            ? await Stranger.PostAsync("/api/forms/internal", new { name, email })
            : await Stranger.PostAsync(
                "/api/forms/external", new { name, email, institution = "Analytical Society", eventReason = "A workshop" });
        return reply.Expect(201)["requestId"]!;
    }

    public async Task<string> AskAndConfirmAsync(string email, string name = "Ada Lovelace")
    {
        var earlier = Site.Mail(email, "/verify/").Count;
        var id = await AskAsync(email, name);
        var mail = await Site.WaitForMailAsync(email, "/verify/", earlier + 1);
        (await Stranger.PostAsync($"/api/verify/confirm?token={mail.Token}")).Expect(200);
        return id;
    }

    /// <summary>Sends a form that needs a sign-in.</summary>
    public async Task<string> AskAsAsync(string person, string workflow, object? answers = null) =>
        (await (await As(person)).PostAsync($"/api/forms/{workflow}", answers ?? new { })).Expect(201)["requestId"]!;

    public Task<string> OpenTaskAsync(string requestId) =>
        Site.DbAsync(
            db => db.Tasks.Where(task => task.RequestId == requestId && task.ClosedAt == null).Select(task => task.Id).SingleAsync());

    public async Task<Reply> AnswerAsync(string person, string taskId, object answer) =>
        await (await As(person)).PostAsync($"/api/tasks/{taskId}/decision", answer);

    public async Task<Reply> DecideAsync(string person, string requestId, string outcome = "approved") =>
        await AnswerAsync(person, await OpenTaskAsync(requestId), new { outcome, comment = $"{person} says {outcome}" });

    /// <summary>Takes a public request through every stage of its shipped workflow.</summary>
    public async Task<string> AdmitAsync(string email, string name = "Ada Lovelace")
    {
        var id = await AskAndConfirmAsync(email, name);
        (await DecideAsync("director", id)).Expect(200);
        if (!email.EndsWith("@example.edu", StringComparison.Ordinal))
        {
            (await DecideAsync("faculty", id)).Expect(200);
        }

        await WaitForStatusAsync(id, "approved");
        return id;
    }

    public async Task<Reply> ActivateAsync(string requestId, string newPassword)
    {
        var email = await Site.DbAsync(db => db.Requests.Where(each => each.Id == requestId).Select(each => each.Email!).SingleAsync());
        var invitation = await Site.WaitForMailAsync(email, "/account/activate");
        var username = invitation.Text.Split("Your username is ")[1].Split()[0].TrimEnd('.');
        return await Stranger.PostAsync("/api/account/activate", new { token = invitation.Token, username, newPassword });
    }

    public Task<string> StatusAsync(string requestId) =>
        Site.DbAsync(db => db.Requests.Where(request => request.Id == requestId).Select(request => request.Status).SingleAsync());

    public Task WaitForStatusAsync(string requestId, string status) =>
        Site.WaitUntilAsync(async () => await StatusAsync(requestId) == status, $"the request is {status}");

    public async Task<Incident> WaitForIncidentAsync(string requestId)
    {
        Incident? found = null;
        await Site.WaitUntilAsync(
            async () => (found = await Site.DbAsync(db => db.Incidents.FirstOrDefaultAsync(each => each.RequestId == requestId && each.ClosedAt == null))) is not null,
            "the request has an incident");
        return found!;
    }

    /// <summary>Returns when no job is left in any queue, so that a test can say what did not happen.</summary>
    public Task SettleAsync()
    {
        var query =
            $"SELECT id FROM {Databases.JobTableOf(Site.Services.GetRequiredService<DatabaseSettings>())} WHERE status <> 'Handled'";
        return Site.WaitUntilAsync(
            async () => !await Site.DbAsync(db => db.Database.SqlQueryRaw<string>(query).AnyAsync()), "the queues are empty");
    }

    /// <summary>A form that names a resource becomes its form, whichever it had.</summary>
    public async Task PublishAsync(string bpmn)
    {
        (await (await As("admin")).PostAsync("/api/workflows", new StringContent(bpmn, Encoding.UTF8, "application/xml"))).Expect(201);
        await OfferAsync(BpmnReader.Read(Encoding.UTF8.GetBytes(bpmn)));
    }

    /// <summary>As an earlier release would have stored it, whose checker let it pass.</summary>
    public async Task StoreUncheckedAsync(string bpmn)
    {
        var file = Encoding.UTF8.GetBytes(bpmn);
        var process = BpmnReader.Read(file);
        await using var db = Site.OpenDb();
        db.WorkflowVersions.Add(new WorkflowVersion
        {
            Key = process.Key,
            Number = await db.WorkflowVersions.CountAsync(version => version.Key == process.Key) + 1,
            File = file,
            Hash = Convert.ToHexStringLower(SHA256.HashData(file)),
            PublishedAt = DateTimeOffset.UtcNow,
            PublishedBy = "admin",
        });
        await db.SaveChangesAsync();
        await OfferAsync(process);
    }

    /// <summary>Makes the workflow the resource's one form.</summary>
    public Task UseFormAsync(string workflow, string? resource = "campus-lab") =>
        Site.DbAsync(db => db.Resources.Where(each => each.Key == resource)
            .ExecuteUpdateAsync(set => set.SetProperty(each => each.Workflow, workflow)));

    private Task OfferAsync(ProcessModel process) =>
        UseFormAsync(process.Key, ResourceForm.IsOpenToAll(process) ? ResourceForm.Of(process).NamedKey : null);

    public async ValueTask DisposeAsync()
    {
        await Site.DisposeAsync();
        RealDomain?.Dispose();
        await (RealSmtp?.DisposeAsync() ?? ValueTask.CompletedTask);
    }
}
