using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Definitions;

/// <summary>At start-up, publishes each file of the workflows folder that has changed. A faulty file stops the start.</summary>
[Scoped]
public sealed class PublishFolder(Publisher publisher, SiteSettings site)
{
    public async Task RunAsync(CancellationToken ct)
    {
        // All files are read first, to catch a copy that kept its original's process id before it is published as a new version.
        var files = new Dictionary<string, (string Path, byte[] Bytes, ProcessModel Process)>();
        var problems = new List<string>();
        foreach (var path in Directory.GetFiles(site.WorkflowsFolder, "*.bpmn").Order(StringComparer.Ordinal))
        {
            await NoteRefusalAsync(path, async () =>
            {
                var bytes = await File.ReadAllBytesAsync(path, ct);
                if (WorkflowFiles.Read(bytes) is { Key: var key } process && !files.TryAdd(key, (path, bytes, process)))
                {
                    throw new RefusalException(
                        RefusalKind.Invalid, $"{files[key].Path} has the same process id, '{key}'. Give each its own.");
                }
            });
        }

        foreach (var (path, bytes, process) in problems.Count == 0 ? files.Values.ToList() : [])
        {
            await NoteRefusalAsync(path, () => publisher.PublishAsync(bytes, process, by: null, note: null, ct));
        }

        if (problems.Count > 0)
        {
            throw new RefusalException(RefusalKind.Invalid, string.Join('\n', problems));
        }

        async Task NoteRefusalAsync(string path, Func<Task> attempt)
        {
            try
            {
                await attempt();
            }
            catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
            {
                problems.Add($"{path}: {refusal.Message}");
            }
        }
    }
}
