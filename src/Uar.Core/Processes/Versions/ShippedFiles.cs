using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Reading;

namespace Uar.Core.Processes.Versions;

[Scoped]
public sealed class ShippedFiles(UarDb db, SiteSettings site)
{
    /// <summary>By key, the files of the workflows folder that never became a version, because the site has edited the workflow.</summary>
    public async Task<IReadOnlyDictionary<string, byte[]>> HeldBackAsync(CancellationToken ct)
    {
        var held = new Dictionary<string, byte[]>();
        foreach (var path in Directory.GetFiles(site.WorkflowsFolder, "*.bpmn"))
        {
            var file = await File.ReadAllBytesAsync(path, ct);
            var hash = Convert.ToHexStringLower(SHA256.HashData(file));
            if (!await db.WorkflowVersions.AnyAsync(version => version.Hash == hash, ct) && KeyOf(file) is { } key)
            {
                held[key] = file;
            }
        }

        return held;
    }

    // Ignores a file that was broken after start-up. The next start-up reports it.
    private static string? KeyOf(byte[] file)
    {
        try
        {
            return BpmnReader.Read(file).Key;
        }
        catch (UnreadableWorkflowException)
        {
            return null;
        }
    }
}
