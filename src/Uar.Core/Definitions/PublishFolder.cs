using Uar.Core.Errors;
using Uar.Core.Settings;

namespace Uar.Core.Definitions;

/// <summary>At start-up, publishes each file of the workflows folder that has changed. A faulty file stops the start.</summary>
[Scoped]
public sealed class PublishFolder(Publisher publisher, SiteSettings site)
{
    public async Task RunAsync(CancellationToken ct)
    {
        var problems = new List<string>();
        foreach (var path in Directory.GetFiles(site.WorkflowsFolder, "*.bpmn").Order(StringComparer.Ordinal))
        {
            try
            {
                await publisher.PublishAsync(await File.ReadAllBytesAsync(path, ct), by: null, note: null, ct);
            }
            catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
            {
                problems.Add($"{path}: {refusal.Message}");
            }
        }

        if (problems.Count > 0)
        {
            throw new RefusalException(RefusalKind.Invalid, string.Join('\n', problems));
        }
    }
}
