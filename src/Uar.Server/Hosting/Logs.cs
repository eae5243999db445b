using System.Globalization;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting;
using Serilog.Formatting.Compact;
using Serilog.Formatting.Display;
using Uar.Core.Platform.Jobs;
using Uar.Server.Settings;

namespace Uar.Server.Hosting;

internal static class Logs
{
    private const string TextTemplate = "{Timestamp:yyyy-MM-dd HH:mm:ss} {Level:u3} {Message:lj}{NewLine}{Exception}";
    private const int LargestFile = 50 * 1024 * 1024;
    private const int FilesKept = 10;

    // These libraries never log below Warning, whatever LOG_LEVEL says: they would log every message, and URLs with their tokens.
    private static readonly string[] Libraries =
        ["Microsoft", "System", "Polly", "Npgsql", "Wolverine", "Weasel", "JasperFx", typeof(QueuedJob).FullName!];

    // Lines to drop: the command explains a failed start itself, and Wolverine's one handler is registered by hand.
    private static readonly string[] NeedlessLines =
        ["Hosting failed to start", "Static TypeLoadMode is active but no pre-generated", "Wolverine found no handlers"];

    public static void AddUarLogs(this IServiceCollection services, LogSettings settings) => services.AddSerilog(
        (_, logger) =>
        {
            logger.MinimumLevel.Is(settings.Level).Enrich.With<WithoutRawPath>();
            foreach (var source in Libraries)
            {
                logger.MinimumLevel.Override(source, settings.Level > LogEventLevel.Warning ? settings.Level : LogEventLevel.Warning);
            }

            // EF Core logs errors and then throws them. A lost race is no error, and whoever catches a real one reports it.
            logger.MinimumLevel.Override("Microsoft.EntityFrameworkCore", LogEventLevel.Fatal);

            // OpenIddict quotes the provider's answers, which hold tokens. The sign-in reports its own failures.
            logger.MinimumLevel.Override("OpenIddict", LogEventLevel.Fatal);
            logger.Filter.ByExcluding(IsNeedless);

            ITextFormatter format = settings.AsJson
                ? new RenderedCompactJsonFormatter()
                : new MessageTemplateTextFormatter(TextTemplate, CultureInfo.InvariantCulture);
            if (settings.ConsoleLevel is { } consoleLevel)
            {
                logger.WriteTo.Console(format, consoleLevel);
            }

            if (settings.FilePath is { } path)
            {
                logger.WriteTo.File(
                    format, path, fileSizeLimitBytes: LargestFile, rollOnFileSizeLimit: true, retainedFileCountLimit: FilesKept);
            }
        },
        preserveStaticLogger: true);

    private static bool IsNeedless(LogEvent line) =>
        NeedlessLines.Any(start => line.MessageTemplate.Text.StartsWith(start, StringComparison.Ordinal));

    /// <summary>ASP.NET Core attaches the path as the client wrote it. The request's line names the route instead.</summary>
    private sealed class WithoutRawPath : ILogEventEnricher
    {
        public void Enrich(LogEvent logEvent, ILogEventPropertyFactory propertyFactory) => logEvent.RemovePropertyIfPresent("RequestPath");
    }
}
