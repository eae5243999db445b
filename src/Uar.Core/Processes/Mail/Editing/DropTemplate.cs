using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Mail.Editing;

/// <summary>
/// Discards a template's edits, so that its shipped text applies again. A template that was added in the studio is deleted.
/// </summary>
[Scoped]
public sealed class DropTemplate(UarDb db, UnitOfWork work, TemplateAccess access, MailTemplates files, TemplateUses uses, AuditLog audit)
{
    /// <param name="version">The version that the caller saw. If given, the call is refused when the text has changed since.</param>
    /// <returns>What happened, for the person who asked.</returns>
    public async Task<string> RunAsync(string name, string? version, CancellationToken ct)
    {
        await access.RequireChangeAsync(name, ct);
        var file = files.Find(name);
        await work.RunAsync(
            async () =>
            {
                var row = await db.EditedTemplates.SingleOrDefaultAsync(each => each.Name == name, ct) ?? throw (file is null
                    ? RefusalException.NotFound("mail template")
                    : RefusalException.Conflict("This template has its shipped text, which cannot be deleted."));
                if (version is not null && version != row.AsTemplate().Version)
                {
                    throw SaveTemplate.ChangedMeanwhile(row);
                }

                if (file is null && (await uses.WorkflowsByTemplateAsync(ct))[name].ToList() is { Count: > 0 } workflows)
                {
                    throw RefusalException.Conflict(
                        $"This template cannot be deleted while a workflow sends it: {string.Join(", ", workflows)}.");
                }

                db.EditedTemplates.Remove(row);
                var type = file is null ? "template.deleted" : "template.reset";
                audit.Record(type, new Target(Kinds.Template, name), SaveTemplate.Snapshot(file), SaveTemplate.Snapshot(row.AsTemplate()));
            },
            ct);
        return file is null ? "The template is deleted." : "The template has its shipped text again.";
    }
}
