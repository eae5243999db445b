using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Mvc.ModelBinding.Metadata;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Uar.Core.People.ApiClients;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Server.Demo;
using Uar.Server.Hosting;
using Uar.Server.Settings;
using Xunit.Sdk;

namespace Uar.Tests.Support;

public sealed record SiteSetup
{
    public HostMode Mode { get; init; } = HostMode.Demo;

    /// <summary>The site gets a new database of this kind. A DATABASE_URL in the settings takes its place.</summary>
    public DatabaseKind Database { get; init; } = DatabaseKind.Sqlite;

    /// <summary>As in the environment. A null value takes a default of the tests away.</summary>
    public Dictionary<string, string?> Settings { get; init; } = [];

    /// <summary>Runs after the host's own registrations, so it can replace them.</summary>
    public Action<IServiceCollection>? Services { get; init; }

    /// <summary>Runs before the first start, on the empty database and data folder.</summary>
    public Func<TestDatabase, Task>? Fill { get; init; }

    public string? WorkflowsFolder { get; init; }

    public QueueSettings Queues { get; init; } = new()
    {
        RetryDelays = [TimeSpan.FromMilliseconds(50), TimeSpan.FromMilliseconds(100), TimeSpan.FromMilliseconds(300)],
    };
}

/// <summary>
/// The real host, in this process, on a free loopback port. In the demo, rate limits are off unless RATE_LIMITS is "on". In both
/// modes the clock can be moved, and every mail that goes out is noted. Without SMTP_HOST it goes nowhere else.
/// </summary>
public sealed class TestSite : IAsyncDisposable
{
    public const string Password = "Sample-Pass-2468!";

    private static IModelMetadataProvider? _pageMetadata;

    private readonly ConcurrentBag<TestClient> _clients = [];
    private readonly ConcurrentQueue<TestMail> _mails = new();
    private readonly TestDatabase _database;
    private WebApplication? _app;

    private TestSite(SiteSetup setup, TestDatabase database) => (Setup, _database) = (setup, database);

    public SiteSetup Setup { get; private set; }

    /// <summary>Without a closing slash. A restart keeps it.</summary>
    public string Url { get; } = $"http://127.0.0.1:{FreePort.Next()}";

    public string DataFolder => _database.Folder;

    /// <summary>Null on SQLite. Give it to a second site as DATABASE_URL to have two nodes.</summary>
    public string? DatabaseUrl => _database.Url;

    public IServiceProvider Services => _app?.Services ?? throw new InvalidOperationException("The site is stopped.");

    public DemoClock Clock => Services.GetRequiredService<DemoClock>();

    /// <summary>All that the site has logged.</summary>
    public string Log
    {
        get
        {
            using var log = new StreamReader(new FileStream(LogFile, FileMode.OpenOrCreate, FileAccess.Read, FileShare.ReadWrite));
            return log.ReadToEnd();
        }
    }

    private string LogFile => Path.Combine(DataFolder, "uar.log");

    public static async Task<TestSite> StartAsync(SiteSetup? setup = null)
    {
        setup ??= new SiteSetup();
        var site = new TestSite(setup, await (setup switch
        {
            { Fill: not null } => TestDatabase.CreateAsync(setup.Database),
            { Mode: HostMode.Demo, Settings.Count: 0, WorkflowsFolder: null } => DatabaseTemplates.CopyDemoAsync(setup.Database),
            _ => DatabaseTemplates.CopyAsync(setup.Database),
        }));
        try
        {
            await (setup.Fill?.Invoke(site._database) ?? Task.CompletedTask);
            await site.RestartAsync();
            return site;
        }
        catch
        {
            await site.DisposeAsync();
            throw;
        }
    }

    public static Task<TestSite> StartAsync(DatabaseKind database) => StartAsync(new SiteSetup { Database = database });

    /// <summary>Leaves in the database what the demo's first start does.</summary>
    public static async Task StartAndStopAsync(TestDatabase database)
    {
        var site = new TestSite(new SiteSetup { Database = database.Settings.Kind }, database);
        await site.RestartAsync();
        await site.StopAsync();
    }

    public async Task StopAsync()
    {
        if (Interlocked.Exchange(ref _app, null) is { } app)
        {
            await app.StopAsync();
            await app.DisposeAsync();
        }
    }

    /// <summary>Stops the site if it runs, and starts it on the same data and port.</summary>
    public async Task RestartAsync(SiteSetup? setup = null)
    {
        await StopAsync();
        Setup = setup ?? Setup;
        _app = UarHost.Build(Settings(), Replace);
        await _app.PrepareAsync(CancellationToken.None);
        await _app.StartAsync();
    }

    /// <summary>A stranger. The site disposes of it.</summary>
    public TestClient NewClient()
    {
        var client = new TestClient(Url, Password);
        _clients.Add(client);
        return client;
    }

    /// <summary>A new client. Signing in ends the account's other sessions, so tests that run side by side share the client.</summary>
    public Task<TestClient> SignInAsync(string username, string? password = null) => NewClient().SignInAsync(username, password);

    /// <summary>Moves the clock by an ISO duration, keeps sessions alive and sweeps. <see cref="Clock"/> only moves the time.</summary>
    public Task<DateTimeOffset> AdvanceAsync(string duration) =>
        UseAsync<AdvanceDemoClock, DateTimeOffset>(advance => advance.RunAsync(duration, CancellationToken.None));

    public async Task<T> InScopeAsync<T>(Func<IServiceProvider, Task<T>> use)
    {
        await using var scope = Services.CreateAsyncScope();
        return await use(scope.ServiceProvider);
    }

    public async Task InScopeAsync(Func<IServiceProvider, Task> use)
    {
        await using var scope = Services.CreateAsyncScope();
        await use(scope.ServiceProvider);
    }

    public Task<T> UseAsync<TService, T>(Func<TService, Task<T>> use)
        where TService : notnull => InScopeAsync(services => use(services.GetRequiredService<TService>()));

    public Task<T> DbAsync<T>(Func<UarDb, Task<T>> query) => UseAsync(query);

    /// <summary>A connection beside the site's. Unlike those, it may hold a transaction for as long as a test takes.</summary>
    public UarDb OpenDb() => _database.Open();

    /// <summary>The mail that has gone out so far, oldest first, restarts included.</summary>
    /// <param name="containing">In the subject or the text, in any case.</param>
    public IReadOnlyList<TestMail> Mail(string? to = null, string containing = "") =>
        [.. _mails.Where(mail => (to is null || mail.To.Equals(to, StringComparison.OrdinalIgnoreCase)) && mail.Mentions(containing))];

    /// <summary>The newest matching mail, once there are <paramref name="count"/> of them.</summary>
    public async Task<TestMail> WaitForMailAsync(string to, string containing = "", int count = 1)
    {
        await WaitUntilAsync(() => Task.FromResult(Mail(to, containing).Count >= count), $"mail {count} to {to} with '{containing}'");
        return Mail(to, containing)[^1];
    }

    /// <summary>Polls. A failure shows the site's mail and the end of its log.</summary>
    public async Task WaitUntilAsync(Func<Task<bool>> holds, string what)
    {
        try
        {
            await Eventually.TrueAsync(holds, what);
        }
        catch (TrueException error)
        {
            var mail = string.Join('\n', _mails.TakeLast(15).Select(mail => $"{mail.To}: {mail.Subject}"));
            Assert.Fail($"{error.Message}\nMail:\n{mail}\nLog:\n{string.Join('\n', Log.Split('\n').TakeLast(60))}");
        }
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var client in _clients)
        {
            client.Dispose();
        }

        await StopAsync();
        if (Environment.GetEnvironmentVariable("UAR_TEST_LOGS") is { Length: > 0 } folder && Directory.Exists(DataFolder))
        {
            await File.WriteAllTextAsync(Path.Combine(folder, $"{Guid.NewGuid():N}.log"), Log);
        }

        await _database.DisposeAsync();
    }

    private ServerSettings Settings()
    {
        var values = new Dictionary<string, string?>
        {
            ["APP_URL"] = Url,
            ["DATABASE_URL"] = DatabaseUrl,
            ["INTERNAL_EMAIL_DOMAINS"] = DemoSite.Domain,
            ["DEMO_PASSWORD"] = Password,
            ["RATE_LIMITS"] = Setup.Mode == HostMode.Demo ? "off" : null,
            ["WORKFLOWS_DIR"] = Setup.WorkflowsFolder,
            ["LOG_FILE_PATH"] = LogFile,

            // A run would put right what a test is there to find wrong.
            ["RECONCILE_MINUTES"] = "0",
            ["USER_LIST_MINUTES"] = "0",
            ["DAILY_CHECK_HOUR"] = "off",
            ["LOG_FORMAT"] = "text",
        };
        if (Setup.Mode == HostMode.Serve)
        {
            // Serving needs these. Replace takes the transport away, so nothing is dialled.
            (values["SMTP_HOST"], values["EMAIL_FROM"]) = ("smtp.invalid", $"uar@{DemoSite.Domain}");
        }

        var configuration = new ConfigurationBuilder().AddInMemoryCollection(values).AddInMemoryCollection(Setup.Settings).Build();
        var settings = ReadSettings.From(SettingSources.WithSecrets(configuration), Setup.Mode, DataFolder, Url);
        Assert.Empty(settings.Problems);
        return settings with { Core = settings.Core with { Queues = Setup.Queues }, Logs = settings.Logs with { ConsoleLevel = null } };
    }

    private void Replace(IServiceCollection services)
    {
        services.Configure<PasswordHasherOptions>(hasher => hasher.IterationCount = 10);

        // Describing the pages' properties by reflection is half of a start, and comes out the same for every site.
        services.AddSingleton<IModelMetadataProvider>(provider =>
            _pageMetadata ??= ActivatorUtilities.CreateInstance<DefaultModelMetadataProvider>(provider));
        if (Setup.Mode == HostMode.Serve)
        {
            services.AddSingleton<DemoClock>().AddSingleton<TimeProvider>(provider => provider.GetRequiredService<DemoClock>());
            services.AddScoped<AdvanceDemoClock>();
            if (!Setup.Settings.ContainsKey("SMTP_HOST"))
            {
                services.RemoveAll<IMailTransport>().AddSingleton<IMailTransport, DemoMailbox>();
            }
        }

        Setup.Services?.Invoke(services);

        var transport = services.Last(service => service.ServiceType == typeof(IMailTransport));
        services.AddSingleton<IMailTransport>(provider => new NotingTransport(
            (IMailTransport)(transport.ImplementationInstance
                ?? transport.ImplementationFactory?.Invoke(provider)
                ?? ActivatorUtilities.CreateInstance(provider, transport.ImplementationType!)),
            _mails));
    }

    private sealed class NotingTransport(IMailTransport inner, ConcurrentQueue<TestMail> noted) : IMailTransport, IAsyncDisposable
    {
        public async Task SendAsync(ComposedMail mail, CancellationToken ct)
        {
            await inner.SendAsync(mail, ct);
            noted.Enqueue(new TestMail(mail.To, mail.Subject, mail.Text, mail.Html));
        }

        public Task CheckAsync(CancellationToken ct) => inner.CheckAsync(ct);

        public ValueTask DisposeAsync() => (inner as IAsyncDisposable)?.DisposeAsync() ?? ValueTask.CompletedTask;
    }
}
