using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Mail.Editing;

/// <summary>Adds a template, or changes one. Mails that are still queued go out with the new text.</summary>
[Scoped]
public sealed partial class SaveTemplate(
    UarDb db, UnitOfWork work, TemplateAccess access, MailTemplates files, PreviewTemplate preview, AuditLog audit, TimeProvider clock)
{
    private const int MostEdited = 200;

    public async Task RunAsync(string name, TemplateInput input, CancellationToken ct)
    {
        if (!files.Names.Contains(name) && !PlainName().IsMatch(name))
        {
            throw RefusalException.Invalid("name", "Use at most 50 small letters, digits and hyphens, starting with a letter.");
        }

        var editor = await access.RequireChangeAsync(name, ct);
        var next = input.AsTemplate(name);
        await preview.CheckAsync(next, ct);
        await work.RunAsync(
            async () =>
            {
                var row = await db.EditedTemplates.SingleOrDefaultAsync(each => each.Name == name, ct);
                var current = row?.AsTemplate() ?? files.Find(name);
                if (current is not null && input.Version != current.Version)
                {
                    throw input.Version is null
                        ? RefusalException.Conflict($"There is already a template '{name}'.")
                        : ChangedMeanwhile(row);
                }

                if (next.Version == current?.Version)
                {
                    return;
                }

                if (current is null && await db.EditedTemplates.CountAsync(ct) >= MostEdited)
                {
                    throw RefusalException.Invalid("name", $"There are {MostEdited} added or edited templates, which is the limit.");
                }

                row ??= db.EditedTemplates.Add(new EditedTemplate { Name = name }).Entity;
                (row.Subject, row.Body, row.EditedBy, row.EditedAt) = (next.Subject, next.Body, editor.Username, clock.GetUtcNow());
                var type = current is null ? "template.added" : "template.changed";
                audit.Record(type, new Target(Kinds.Template, name), Snapshot(next), Snapshot(current));
            },
            ct);
    }

    internal static object? Snapshot(MailTemplate? template) => template is null ? null : new { template.Subject, template.Body };

    internal static RefusalException ChangedMeanwhile(EditedTemplate? row) =>
        RefusalException.Conflict(
            $"This template was changed{(row is null ? "" : $" by {row.EditedBy}")} since you opened it. Nothing was saved.");

    [GeneratedRegex(@"^[a-z][a-z0-9-]{0,49}\z")]
    private static partial Regex PlainName();
}
