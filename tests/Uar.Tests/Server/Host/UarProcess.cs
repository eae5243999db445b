using System.Diagnostics;
using System.Reflection;
using System.Text;
using Uar.Server.Hosting;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

/// <summary>The <c>uar</c> command as a process of its own, which sees none of this machine's settings.</summary>
public sealed class UarProcess : IAsyncDisposable
{
    private static readonly string[] Inherited =
    [
        "PATH", "HOME", "DOTNET_ROOT", "TMPDIR", "TEMP", "SystemRoot",
        "DOTNET_TieredPGO", "DOTNET_gcConcurrent", "DOTNET_EnableWriteXorExecute",
    ];

    private readonly StringBuilder _output = new();
    private readonly Process _process;

    /// <param name="folder">Its current folder.</param>
    /// <param name="arguments">Split at spaces.</param>
    public UarProcess(string folder, string arguments, IEnumerable<KeyValuePair<string, string?>>? settings = null)
    {
        var start = StartInfo(typeof(UarHost).Assembly, arguments.Split(' '), settings ?? []);
        start.WorkingDirectory = folder;
        _process = Process.Start(start)!;
        _process.OutputDataReceived += Keep;
        _process.ErrorDataReceived += Keep;
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        _process.StandardInput.Close();
    }

    public string Output
    {
        get
        {
            lock (_output)
            {
                return _output.ToString();
            }
        }
    }

    public bool HasExited => _process.HasExited;

    public int Id => _process.Id;

    /// <summary>Serves a stopped site's data at its address, so that a test can kill it.</summary>
    public static UarProcess InPlaceOf(TestSite site) => new(
        site.DataFolder,
        $"serve --urls {site.Url} --data {site.DataFolder}",
        new Dictionary<string, string?>(site.Setup.Settings)
        {
            ["APP_URL"] = site.Url,
            ["DATABASE_URL"] = site.DatabaseUrl,
            ["INTERNAL_EMAIL_DOMAINS"] = "example.edu",
        });

    /// <summary>Runs a command to its end in the <see cref="CommandProcess"/>, checks the exit code, and returns what it printed.</summary>
    public static async Task<string> RunAsync(
        int exitCode, string folder, string arguments, IEnumerable<KeyValuePair<string, string?>>? settings = null, string input = "")
    {
        var variables = (settings ?? []).GroupBy(each => each.Key).ToDictionary(same => same.Key, same => same.Last().Value);
        var result = await CommandProcess.RunAsync(new(folder, arguments.Split(' '), variables, input));
        Assert.True(result.ExitCode == exitCode, $"Expected exit code {exitCode} but got {result.ExitCode}:\n{result.Output}");
        return result.Output;
    }

    public static ProcessStartInfo StartInfo(Assembly program, string[] arguments, IEnumerable<KeyValuePair<string, string?>> settings)
    {
        var start = new ProcessStartInfo("dotnet", [program.Location, .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Clear();

        // It will not run for long enough to gain from compiling its busy methods a second time.
        start.Environment["DOTNET_TC_CallCountingDelayMs"] = "FFFFF";
        var inherited = Inherited.ToDictionary(name => name, Environment.GetEnvironmentVariable);
        foreach (var (name, value) in inherited.Concat(settings).Where(variable => variable.Value is not null))
        {
            start.Environment[name] = value;
        }

        return start;
    }

    public Task WaitForAsync(string text) => Eventually.PassesAsync(() =>
    {
        Assert.True(Output.Contains(text, StringComparison.Ordinal), $"'{text}' was never printed:\n{Output}");
        return Task.CompletedTask;
    });

    public async Task<int> ExitCodeAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(1));
        return _process.ExitCode;
    }

    /// <summary>Kills it, as a power cut would.</summary>
    public async ValueTask DisposeAsync()
    {
        _process.Kill();
        await _process.WaitForExitAsync();
        _process.Dispose();
    }

    private void Keep(object sender, DataReceivedEventArgs line)
    {
        lock (_output)
        {
            // Null only marks the end of a stream.
            _output.Append(line.Data is null ? "" : line.Data + "\n");
        }
    }
}
