using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Microsoft.Data.Sqlite;
using Npgsql;
using Uar.Server.Hosting;
using Uar.Tests.Server.Host;

[assembly: AssemblyFixture(typeof(CommandProcess))]

namespace Uar.Tests.Server.Host;

/// <summary>
/// One process that runs the tests' <c>uar</c> commands in turn, each with its own folder, settings and input. A new process for each
/// would spend seconds on compiling the same code again.
/// </summary>
public sealed class CommandProcess : IDisposable
{
    /// <summary>Makes the test program this process.</summary>
    public const string Argument = "--run-commands";

    /// <summary>Follows a command's output, and is itself followed by the exit code.</summary>
    private const string EndMark = "\u001e";

    private static readonly SemaphoreSlim Turn = new(1);
    private static Process? _process;

    public static async Task<(int ExitCode, string Output)> RunAsync(Call call)
    {
        await Turn.WaitAsync();
        try
        {
            _process ??= Process.Start(UarProcess.StartInfo(typeof(CommandProcess).Assembly, [Argument], settings: []))!;
            await _process.StandardInput.WriteLineAsync(JsonSerializer.Serialize(call));
            return await ReadResultAsync(_process).WaitAsync(TimeSpan.FromMinutes(2));
        }
        catch
        {
            Stop();
            throw;
        }
        finally
        {
            Turn.Release();
        }
    }

    /// <summary>The other end: runs the call on each line of standard input.</summary>
    public static int Serve()
    {
        var calls = Console.In;
        Console.SetError(Console.Out);
        while (calls.ReadLine() is { } line)
        {
            Console.WriteLine(EndMark + Run(JsonSerializer.Deserialize<Call>(line)!));
        }

        return 0;
    }

    public void Dispose() => Stop();

    private static int Run(Call call)
    {
        var before = call.Settings.Keys.ToDictionary(name => name, Environment.GetEnvironmentVariable);
        SetVariables(call.Settings);
        Environment.CurrentDirectory = call.Folder;
        Console.SetIn(new StringReader(call.Input));

        var exitCode = (int)typeof(UarHost).Assembly.EntryPoint!.Invoke(null, [call.Arguments])!;

        // The end of a process would close these.
        SqliteConnection.ClearAllPools();
        NpgsqlConnection.ClearAllPools();
        Environment.CurrentDirectory = AppContext.BaseDirectory;
        SetVariables(before);
        return exitCode;
    }

    private static void SetVariables(Dictionary<string, string?> variables)
    {
        foreach (var (name, value) in variables)
        {
            Environment.SetEnvironmentVariable(name, value);
        }
    }

    private static async Task<(int, string)> ReadResultAsync(Process process)
    {
        var output = new StringBuilder();
        while (await process.StandardOutput.ReadLineAsync() is { } line)
        {
            if (line.Split(EndMark) is [var rest, var exitCode])
            {
                return (int.Parse(exitCode, CultureInfo.InvariantCulture), output + rest);
            }

            output.Append(line).Append('\n');
        }

        throw new InvalidOperationException($"The command crashed:\n{output}{await process.StandardError.ReadToEndAsync()}");
    }

    private static void Stop()
    {
        using var process = Interlocked.Exchange(ref _process, null);
        process?.Kill();
    }

    public sealed record Call(string Folder, string[] Arguments, Dictionary<string, string?> Settings, string Input);
}
