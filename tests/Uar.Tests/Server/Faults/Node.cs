using Uar.Tests.Server.Host;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

/// <summary>One <c>uar serve</c>, which comes back at the same address after a kill.</summary>
internal sealed class Node(string folder, IReadOnlyDictionary<string, string?> settings, OwnPostgres? postgres) : IAsyncDisposable
{
    private UarProcess? _process;
    private string _earlierOutput = "";

    public string Url { get; } = $"http://127.0.0.1:{FreePort.Next()}";

    /// <summary>The sender's name on its mails, which shows whose job sent each.</summary>
    public string Name => $"Node {new Uri(Url).Port}";

    /// <summary>Its own way to PostgreSQL.</summary>
    public TcpRelay? Cable { get; } = postgres is null ? null : new TcpRelay("127.0.0.1", postgres.Port);

    public string Output => _earlierOutput + _process?.Output;

    public bool IsRunning => _process is { HasExited: false };

    /// <summary>Without the pool's, which grows whenever the machine is busy.</summary>
    public int Threads => Directory.GetDirectories($"/proc/{_process!.Id}/task").Count(IsOutsidePool);

    public void Start() => _process = new UarProcess(
        folder, $"serve --urls {Url} --data {folder}",
        new Dictionary<string, string?>(settings)
        {
            ["DATABASE_URL"] = postgres?.UrlAt(Cable!.Port),
            ["EMAIL_FROM"] = $"{Name} <access@example.edu>",
        });

    public async Task KillAsync()
    {
        if (Interlocked.Exchange(ref _process, null) is { } process)
        {
            await process.DisposeAsync();
            _earlierOutput += process.Output + "(killed)\n";
        }
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        Cable?.Dispose();
    }

    private static bool IsOutsidePool(string thread)
    {
        try
        {
            return File.ReadAllText(Path.Combine(thread, "comm")).Trim() != ".NET TP Worker";
        }
        catch (IOException)
        {
            // It has just ended.
            return false;
        }
    }
}
