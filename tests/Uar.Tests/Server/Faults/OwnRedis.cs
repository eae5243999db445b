using System.Diagnostics;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

/// <summary>A Redis server that no other test uses. It keeps nothing across a stop.</summary>
internal sealed class OwnRedis : IAsyncDisposable
{
    private readonly string _program = Programs.Find("redis-server");
    private readonly int _port = FreePort.Next();
    private Process? _process;

    public string Url => $"redis://127.0.0.1:{_port}";

    public void Start() => _process = Process.Start(
        _program, ["--bind", "127.0.0.1", "--port", $"{_port}", "--save", "", "--dir", Path.GetTempPath(), "--logfile", "/dev/null"]);

    public async Task StopAsync()
    {
        using var process = Interlocked.Exchange(ref _process, null);
        if (process is not null)
        {
            process.Kill();
            await process.WaitForExitAsync();
        }
    }

    public async ValueTask DisposeAsync() => await StopAsync();
}
