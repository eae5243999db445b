using Uar.Core.Platform.Mail;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Steps;
using Uar.Core.Provisioning.Targets;
using Uar.Server.Hosting;
using Uar.Server.Settings;
using Uar.Workflows.Checking;
using Uar.Workflows.Reading;

namespace Uar.Server.Commands;

/// <summary>The product's parts for commands that work on files alone. Nothing is started, and no database is opened.</summary>
internal sealed class WorkflowFiles : IAsyncDisposable
{
    private readonly DirectoryInfo _scratch = Directory.CreateTempSubdirectory("uar-");
    private readonly WebApplication _app;

    public WorkflowFiles()
    {
        // Only these settings change what a diagram may name or how it runs.
        var relevant = SettingSources.Load().AsEnumerable().Where(setting =>
            setting.Key is "WORKFLOWS_DIR" or "TIME_ZONE" or "SITE_NAME" or "INTERNAL_EMAIL_DOMAINS"
            || setting.Key.StartsWith("HTTP_ENDPOINT_", StringComparison.Ordinal));
        var settings = ReadSettings.From(
            new ConfigurationBuilder().AddInMemoryCollection(relevant).Build(), HostMode.Demo, _scratch.FullName);
        foreach (var problem in settings.Problems)
        {
            Console.Error.WriteLine($"warning: {problem}");
        }

        _app = UarHost.BuildForCommand(settings);
    }

    public IServiceProvider Services => _app.Services;

    /// <exception cref="UnreadableWorkflowException">Also when the file cannot be opened.</exception>
    public static byte[] ReadBytes(string path)
    {
        try
        {
            // One byte past the limit is enough for the reader to refuse the file.
            using var file = File.OpenRead(path);
            var bytes = new byte[BpmnReader.MostBytes + 1];
            return bytes[..file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new UnreadableWorkflowException(Directory.Exists(path) ? "This is a folder, not a file." : error.Message, 0, 0);
        }
    }

    /// <summary>The installed activities and templates, and the templates in a folder of that name beside the file.</summary>
    public Vocabulary VocabularyFor(string path)
    {
        var beside = Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path))!, "templates");
        var own = Directory.Exists(beside) ? Directory.GetFiles(beside, "*.md").Select(file => Path.GetFileNameWithoutExtension(file)) : [];
        return WorkflowProof.VocabularyOf(
            Services.GetRequiredService<ActivityCatalog>(),
            Services.GetRequiredService<MailTemplates>().Names.Concat(own).ToHashSet(),
            Services.GetRequiredService<EndpointNames>());
    }

    public async ValueTask DisposeAsync()
    {
        await _app.DisposeAsync();
        _scratch.Delete(recursive: true);
    }
}
