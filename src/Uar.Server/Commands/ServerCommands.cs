using System.CommandLine;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;
using Uar.Core.Platform.Settings;
using Uar.Server.Demo;
using Uar.Server.Hosting;
using Uar.Server.Settings;

namespace Uar.Server.Commands;

/// <summary><c>uar demo</c> and <c>uar serve</c>.</summary>
internal static class ServerCommands
{
    public static Command Demo() =>
        Create("demo", "Run the whole product with nothing to set up, on this machine only.", HostMode.Demo, ".uar/demo");

    public static Command Serve() => Create("serve", "Run in production. Checks all settings first.", HostMode.Serve, ".uar/data");

    private static Command Create(string name, string description, HostMode mode, string standardData)
    {
        var data = CommandLine.DataOption(standardData);
        var urls = new Option<string>(ReadSettings.UrlsOption)
        {
            Description = $"Where to listen; port 0 picks a free one [default: {ListenUrls.Default}]",
            HelpName = "URL",
        };
        var command = new Command(name, description) { urls, data };
        command.SetAction((call, ct) =>
            RunAsync(ReadSettings.From(SettingSources.Load(), mode, call.GetValue(data), call.GetValue(urls)), ct));
        return command;
    }

    private static async Task<int> RunAsync(ServerSettings settings, CancellationToken ct)
    {
        if (!CommandLine.ReportProblems(settings.Problems))
        {
            await Console.Error.WriteAsync(string.Concat(settings.Warnings.Select(warning => $"\nWarning: {warning}\n")));
            return ExitCodes.BadCall;
        }

        using var claim = settings.Core.Database.Kind == DatabaseKind.Sqlite ? settings.Data.Claim() : null;
        RequireWritable(settings.Logs.FilePath);
        await using var app = UarHost.Build(settings);
        foreach (var warning in settings.Warnings)
        {
            app.Logger.LogWarning("{Setting:l} {Advice:l}", warning.Name, warning.Message);
        }

        await app.PrepareAsync(ct);
        await ListenAsync(app, settings, ct);
        if (app.Services.GetService<DemoSite>() is { } demo)
        {
            await Console.Out.WriteLineAsync(Welcome(settings, demo));
        }
        else
        {
            app.Logger.LogInformation("Uar is listening on {Urls:l}", string.Join(", ", app.Urls));
        }

        await app.WaitForShutdownAsync(ct);
        return ExitCodes.Done;
    }

    /// <summary>Fails the start if the log file cannot be written, which Serilog would ignore silently.</summary>
    private static void RequireWritable(string? logFile)
    {
        try
        {
            if (logFile is not null)
            {
                Directory.CreateDirectory(Path.GetDirectoryName(logFile)!);
                File.Open(logFile, FileMode.Append, FileAccess.Write, FileShare.ReadWrite).Dispose();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StartUpException($"LOG_FILE_PATH cannot be written: {error.Message}", error);
        }
    }

    private static async Task ListenAsync(WebApplication app, ServerSettings settings, CancellationToken ct)
    {
        try
        {
            await app.StartAsync(ct);
        }
        catch (Exception error) when (error is SocketException or IOException { InnerException: AddressInUseException })
        {
            await app.StopAsync(ct);
            var cause = error is SocketException ? error.Message : "Another program is using that port";
            throw new StartUpException(
                $"Uar cannot listen on {string.Join(", ", settings.Urls)}. {cause}. Choose another with --urls; "
                + "--urls http://127.0.0.1:0 picks a free port.",
                error);
        }
    }

    private static string Welcome(ServerSettings settings, DemoSite demo)
    {
        var url = settings.Core.Site.Url;
        var accounts = demo.Accounts.Count == 0
            ? "those of your directory"
            : $"{string.Join(", ", demo.Accounts.Select(account => account.Username))}\n  Password  {demo.Password}";
        return $"""

            The Uar demo is running. Open {url}

              Accounts  {accounts}
              Mail      {(demo.KeepsMail ? $"{url}/demo/mail" : "goes to your SMTP server")}
              Data      {settings.Data.FullPath} (delete it to start afresh)

            Press Ctrl+C to stop.

            """;
    }
}
