using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Mail.Editing;

/// <param name="HasFile">False for a template that was added in the studio.</param>
/// <param name="IsPersonal">Uar sends it with a personal link, so only admins change it.</param>
/// <param name="Occasion">When Uar itself sends it.</param>
/// <param name="UsedBy">The keys of the workflows that send it.</param>
public sealed record TemplateView(
    string Name,
    string Subject,
    string Body,
    string Version,
    bool HasFile,
    bool IsPersonal,
    string? Occasion,
    IReadOnlyList<string> UsedBy,
    string? EditedBy,
    DateTimeOffset? EditedAt);

[Scoped]
public sealed class ViewTemplates(UarDb db, Gate gate, MailTemplates files, TemplateUses uses, TemplateGuide guide)
{
    public async Task<IReadOnlyList<TemplateView>> ListAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Template), ct);
        var rows = await db.EditedTemplates.AsNoTracking().ToDictionaryAsync(row => row.Name, ct);
        var users = await uses.WorkflowsByTemplateAsync(ct);
        return
        [
            .. files.Names.Union(rows.Keys).Order(StringComparer.Ordinal).Select(name => ViewOf(name, rows.GetValueOrDefault(name), users)),
        ];
    }

    public async Task<TemplateView> OneAsync(string name, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Template, name), ct);
        var row = await db.EditedTemplates.AsNoTracking().SingleOrDefaultAsync(each => each.Name == name, ct);
        return ViewOf(name, row, await uses.WorkflowsByTemplateAsync(ct));
    }

    public async Task<IReadOnlyList<MailVariable>> VariablesAsync(string name, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Template, name), ct);
        return guide.VariablesOf(name);
    }

    private TemplateView ViewOf(string name, EditedTemplate? row, ILookup<string, string> users)
    {
        var template = row?.AsTemplate() ?? files.Find(name) ?? throw RefusalException.NotFound("mail template");
        return new TemplateView(
            name,
            template.Subject,
            template.Body,
            template.Version,
            files.Names.Contains(name),
            TemplateGuide.IsPersonal(name),
            TemplateGuide.OccasionOf(name),
            [.. users[name]],
            row?.EditedBy,
            row?.EditedAt);
    }
}
