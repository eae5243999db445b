using Microsoft.EntityFrameworkCore;
using Uar.Benchmarks.Speed;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Tests.Support;

namespace Uar.Benchmarks.Scale;

/// <summary>A running site with its own database and mail server. It is filled by copying sample requests.</summary>
internal sealed class GrowingSite : IAsyncDisposable
{
    private readonly ThrowAwayDatabase? _postgres;
    private readonly HttpClient _client;

    private GrowingSite(ThrowAwayDatabase? postgres, bool countsStatements)
    {
        _postgres = postgres;
        Statements = countsStatements ? new StatementCounter(postgres!.Url) : null;
        Site = new ServedSite(Statements?.Url ?? postgres?.Url, Mail.Port);
        _client = Load.ClientOf(Site.Address);
        Crowd = new Crowd(_client, Mail);
        Database = postgres?.Settings ?? Site.Sqlite;
        Db = Migrators.For(Database);
        Copier = new RequestCopier(Db);
    }

    public MailSink Mail { get; } = new();

    public ServedSite Site { get; }

    public Crowd Crowd { get; }

    public StatementCounter? Statements { get; }

    public DatabaseSettings Database { get; }

    public UarDb Db { get; }

    public RequestCopier Copier { get; }

    public static async Task<GrowingSite> CreateAsync(DatabaseKind kind, bool countsStatements = false) =>
        new(kind == DatabaseKind.Postgres ? await ThrowAwayDatabase.CreateAsync() : null, countsStatements);

    public Task<Visitor> SignInAsync(string username) => Visitor.SignInAsync(Site.Address, username, Site.Password);

    /// <returns>The id of a request that waits for a director.</returns>
    public async Task<string> WaitingSampleAsync()
    {
        await Crowd.AskDirectorAsync();
        await SettleAsync();
        return await Db.Requests.OrderByDescending(request => request.CreatedAt).Select(request => request.Id).FirstAsync();
    }

    public async Task<string> ApprovedSampleAsync(Visitor director, string? until)
    {
        var id = await WaitingSampleAsync();
        var task = await Db.Tasks.AsNoTracking().SingleAsync(each => each.RequestId == id && each.State == TaskState.Open);
        await director.PostAsync($"/api/tasks/{task.Id}/decision", new { outcome = "approved", until });
        await Site.WaitForAsync("an approval", () => Db.Requests.AnyAsync(each => each.Id == id && each.Status == RequestStatus.Approved));
        await SettleAsync();
        return id;
    }

    public Task SettleAsync() => Site.WaitForAsync("empty queues", async () => !await ServedSite.HasJobsAsync(Db, Database));

    public async ValueTask DisposeAsync()
    {
        _client.Dispose();
        await Db.DisposeAsync();
        await Site.DisposeAsync();
        Statements?.Dispose();
        await Mail.DisposeAsync();
        await (_postgres?.DisposeAsync() ?? ValueTask.CompletedTask);
    }
}
