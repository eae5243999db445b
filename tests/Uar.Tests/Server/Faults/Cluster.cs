using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.ApiClients;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Server.Security;
using Uar.Server.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

internal sealed record StoredJob(string Id, string Status, string? Queue, int Node);

/// <summary>A production site whose every part can be taken away: two nodes on PostgreSQL, or one on SQLite.</summary>
internal sealed class Cluster : IAsyncDisposable
{
    /// <summary>Far beyond what any recovery takes, so that a busy machine fails nothing.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly string _secret = RandomNumberGenerator.GetHexString(64);
    private readonly string _folder;
    private readonly DatabaseSettings _database;

    public Cluster(DatabaseKind kind)
    {
        Redis = new OwnRedis();
        Target = new RelayedTarget();
        Domain = new TestDomain();
        Postgres = kind == DatabaseKind.Postgres ? new OwnPostgres() : null;
        Smtp = new TestSmtpServer();
        _folder = Directory.CreateTempSubdirectory("uar-data-").FullName;
        _database = new(kind, Postgres is null
            ? $"Data Source={Path.Combine(_folder, "uar.db")};Pooling=false"
            : ConnectionUrls.Postgres(Postgres.UrlAt(Postgres.Port)));

        Admins = [Domain.Unique("admin"), Domain.Unique("colleague")];
        LabGroups = [Domain.AddGroup("lab-users"), Domain.AddGroup("lab-internal")];
        var settings = new Dictionary<string, string?>(Domain.Variables.Concat(Smtp.Variables).Concat(Target.Variables))
        {
            ["INTERNAL_EMAIL_DOMAINS"] = "example.edu",
            ["REDIS_URL"] = Redis.Url,
            ["ENCRYPTION_SECRET"] = _secret,
            ["LDAP_ADMIN_GROUPS"] = Domain.AddGroup("admins", Domain.AddUser(Admins[0], AdminEmail), Domain.AddUser(Admins[1])),
            ["LDAP_GROUP2ADD"] = LabGroups[0],
            ["LDAP_KAMINO_INTERNAL_GROUP"] = LabGroups[1],
            ["LDAP_TIMEOUT"] = "5000",
            ["AUTH_SESSION_MAX_AGE"] = "86400",
            ["TRUSTED_PROXIES"] = "127.0.0.1",
            ["LOG_LEVEL"] = "warn",
            ["LOG_FORMAT"] = "text",

            // Reconciling would put right what the run is there to find wrong.
            ["RECONCILE_MINUTES"] = "0",
            ["DAILY_CHECK_HOUR"] = "off",
        };
        Nodes = [.. Enumerable.Range(0, Postgres is null ? 1 : 2).Select(_ => new Node(_folder, settings, Postgres))];
        settings["APP_URL"] = Nodes[0].Url;

        // Cookies know no ports, so one session goes to every node.
        (Stranger, Staff) = (NewClient(), NewClient());
    }

    public static string AdminEmail => "admin@example.edu";

    /// <summary>Two, as a sign-in ends the same person's other sessions.</summary>
    public IReadOnlyList<string> Admins { get; }

    public IReadOnlyList<string> LabGroups { get; }

    public IReadOnlyList<Node> Nodes { get; }

    public OwnPostgres? Postgres { get; }

    public OwnRedis Redis { get; }

    public TestDomain Domain { get; }

    public RelayedTarget Target { get; }

    public TestSmtpServer Smtp { get; }

    public TestClient Stranger { get; }

    /// <summary>The first admin, who signs in once for the whole run.</summary>
    public TestClient Staff { get; }

    /// <summary>Repeats the call while a node is away or says that something it needs is.</summary>
    public static async Task<Reply> InsistAsync(Func<Task<Reply>> call) => (await InsistAsync(call, () => Task.FromResult(false)))!;

    /// <returns>Null when a look before one of the tries showed it to be needless.</returns>
    public static async Task<Reply?> InsistAsync(Func<Task<Reply>> call, Func<Task<bool>> isNeedless)
    {
        Reply? reply = null;
        await Eventually.PassesAsync(
            async () =>
            {
                try
                {
                    reply = await isNeedless() ? null : await call();
                }
                catch (Exception error) when (error is HttpRequestException or IOException or System.Net.Sockets.SocketException)
                {
                    Assert.Fail($"No answer: {error.Message}");
                }

                Assert.True(reply?.Status != 503, reply?.Text);
            },
            Patience);
        return reply;
    }

    public TestClient NewClient() => new(Nodes[0].Url, TestDomain.Password) { Http = { Timeout = Patience } };

    public async Task StartAsync()
    {
        Redis.Start();
        await Target.Bare.StartAsync();
        await (Postgres?.CreateAsync() ?? Task.CompletedTask);
        await Task.WhenAll(Nodes.Select(StartAsync));
        await SignInAsync(Staff, Admins[0]);
    }

    public async Task SignInAsync(TestClient client, string username)
    {
        var credentials = new { username, password = TestDomain.Password };
        (await new RepeatedCalls(this, Random.Shared).PostAsync(client, "/api/auth/login", credentials)).Reply.Expect(200);
        client.CsrfToken = (await ReadAsync(client, "/api/csrf-token")).Expect(200)["csrfToken"];
    }

    /// <summary>The last round leaves a node dead, so each read goes to one that runs.</summary>
    public Task<Reply> ReadAsync(TestClient client, string path) =>
        InsistAsync(() => client.GetAsync((Nodes.Where(node => node.IsRunning).Shuffle().FirstOrDefault() ?? Nodes[0]).Url + path));

    public async Task StartAsync(Node node)
    {
        node.Start();
        var ready = await InsistAsync(() => node.IsRunning
            ? Stranger.GetAsync($"{node.Url}/readyz")
            : throw new InvalidOperationException($"{node.Url} did not start."));
        ready.Expect(200);
    }

    /// <summary>Looks at what is stored, as soon as the database answers.</summary>
    public async Task<T> DbAsync<T>(Func<UarDb, Task<T>> query)
    {
        var options = new DbContextOptionsBuilder<UarDb>();
        _ = Postgres is null ? options.UseSqlite(_database.ConnectionString) : options.UseNpgsql(_database.ConnectionString);
        T found = default!;
        await Eventually.PassesAsync(
            async () =>
            {
                try
                {
                    await using var db = new UarDb(options.Options);
                    found = await query(db);
                }
                catch (Exception error) when (error is not Xunit.Sdk.XunitException)
                {
                    Assert.Fail($"The database does not answer: {error}");
                }
            },
            Patience);
        return found;
    }

    public Task<List<StoredJob>> UnfinishedJobsAsync()
    {
        var query = $"""
            SELECT CAST(id AS text) AS "Id", status AS "Status", received_at AS "Queue", owner_id AS "Node"
            FROM {Databases.JobTableOf(_database)} WHERE status <> 'Handled'
            """;
        return DbAsync(db => db.Database.SqlQueryRaw<StoredJob>(query).ToListAsync());
    }

    public Task WaitUntilIdleAsync() => Eventually.PassesAsync(async () => Assert.Empty(await UnfinishedJobsAsync()), Patience);

    /// <summary>The node that frees the jobs of dead ones, and whose own loss is therefore the hardest.</summary>
    public async Task<Node> LeaderAsync()
    {
        const string Holders = """
            SELECT client_port AS "Value" FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE locktype = 'advisory' AND state = 'idle'
            """;
        Node? leader = null;
        await Eventually.PassesAsync(
            async () =>
            {
                var port = Assert.Single(await DbAsync(db => db.Database.SqlQueryRaw<int>(Holders).ToListAsync()));
                leader = Assert.Single(Nodes, node => node.Cable!.Carries(port));
            },
            Patience);
        return leader!;
    }

    /// <summary>The first such mail.</summary>
    public async Task<TestMail> WaitForMailAsync(string to, string containing)
    {
        TestMail? found = null;
        var read = 0;
        await Eventually.PassesAsync(
            () =>
            {
                // The admin gets hundreds in a long run, too many to parse again at each look.
                var mails = Smtp.To(to, skip: read);
                read += mails.Count;
                found = mails.Select(mail => new TestMail(to, mail.Subject!, mail.TextBody!, ""))
                    .FirstOrDefault(mail => mail.Mentions(containing));
                Assert.True(found is not null, $"No mail with '{containing}' reached {to}.");
                return Task.CompletedTask;
            },
            Patience);
        return found!;
    }

    /// <summary>Copies of one mail share their Message-Id.</summary>
    public IReadOnlyList<string> SubjectsOfDifferentMailsTo(string to) =>
        [.. Smtp.To(to).DistinctBy(mail => mail.MessageId).Select(mail => mail.Subject!).Order()];

    public Task<ChainReport> VerifyAuditLogAsync() =>
        DbAsync(db => new ChainCheck(db, new AuditKeys(() => [new SiteKey(_secret).For("audit")])).RunAsync(null, CancellationToken.None));

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(Nodes.Select(node => node.DisposeAsync().AsTask()));
        Stranger.Dispose();
        Staff.Dispose();
        await Redis.DisposeAsync();
        await (Postgres?.DisposeAsync() ?? ValueTask.CompletedTask);
        await Smtp.DisposeAsync();
        await Target.DisposeAsync();
        Domain.Dispose();
        Directory.Delete(_folder, recursive: true);
    }
}
