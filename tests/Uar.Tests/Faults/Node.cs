using Uar.Tests.Host;
using Uar.Tests.Support;

namespace Uar.Tests.Faults;

/// <summary>One <c>uar serve</c>, which comes back at the same address after a kill.</summary>
internal sealed class Node(string folder, IReadOnlyDictionary<string, string?> settings) : IAsyncDisposable
{
    private UarProcess? _process;
    private string _earlierOutput = "";

    public string Url { get; } = $"http://127.0.0.1:{FreePort.Next()}";

    public string Output => _earlierOutput + _process?.Output;

    public bool IsRunning => _process is { HasExited: false };

    /// <summary>Without the pool's, which grows whenever the machine is busy.</summary>
    public int Threads => Directory.GetDirectories($"/proc/{_process!.Id}/task").Count(IsOutsidePool);

    public void Start() => _process = new UarProcess(folder, $"serve --urls {Url} --data {folder}", settings);

    public async Task KillAsync()
    {
        if (Interlocked.Exchange(ref _process, null) is { } process)
        {
            await process.DisposeAsync();
            _earlierOutput += process.Output + "(killed)\n";
        }
    }

    public async ValueTask DisposeAsync() => await KillAsync();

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
