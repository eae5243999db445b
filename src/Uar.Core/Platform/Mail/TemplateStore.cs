using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Mail;

/// <summary>Finds mail templates; edits in the database override the files. Nothing is cached, so all nodes see an edit at once.</summary>
[Scoped]
public sealed class TemplateStore(UarDb db, MailTemplates files)
{
    private static readonly CompiledQuery<string, EditedTemplate> Edited =
        new((db, name) => db.EditedTemplates.AsNoTracking().Where(row => row.Name == name));

    public IReadOnlySet<string> Names => files.Names.Concat(db.EditedTemplates.Select(row => row.Name)).ToHashSet();

    public async Task<MailTemplate> GetAsync(string name, CancellationToken ct) =>
        (await Edited.FirstOrDefaultAsync(db, name, ct))?.AsTemplate() ?? FromFiles(name);

    /// <summary>Loads all templates now, and returns a synchronous look-up by name.</summary>
    public async Task<Func<string, MailTemplate>> SnapshotAsync(CancellationToken ct)
    {
        var edited = await db.EditedTemplates.AsNoTracking().ToDictionaryAsync(row => row.Name, ct);
        return name => edited.GetValueOrDefault(name)?.AsTemplate() ?? FromFiles(name);
    }

    private MailTemplate FromFiles(string name) =>
        files.Find(name) ?? throw new StepFailedException($"There is no mail template '{name}'.");
}
