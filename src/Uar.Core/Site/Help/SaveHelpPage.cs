using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Help;

public sealed record HelpDraft(string? Slug, string? Title, string? Text, bool IsNew);

[Scoped]
public sealed partial class SaveHelpPage(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    /// <summary>The HTML that saving would publish.</summary>
    public async Task<string> PreviewAsync(string? text, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Settings), ct);
        return HelpMarkdown.ToHtml(Checked(text));
    }

    public Task<HelpPage> RunAsync(HelpDraft draft, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Settings), ct);
            var slug = draft.Slug?.Trim() is { } typed && SlugPattern().IsMatch(typed)
                ? typed
                : throw RefusalException.Invalid("slug", "Use up to 40 small letters, digits and hyphens, such as vpn-setup.");
            var title = UserText.Required(draft.Title?.ReplaceLineEndings(" "), "title", 100, "Give the page a title.");
            var text = Checked(draft.Text);

            // Render it once, so that text which cannot be rendered is refused now instead of failing for a visitor.
            _ = HelpMarkdown.ToHtml(text);

            var page = await db.HelpPages.FindAsync([slug], ct);
            await (draft.IsNew || (page is null && slug != HelpPage.Instructions) ? RequireRoomAsync(slug, page, ct) : Task.CompletedTask);
            var before = page is null ? null : Snapshot(page);
            page ??= db.HelpPages.Add(new HelpPage { Slug = slug, Title = title, Text = text }).Entity;
            (page.Title, page.Text, page.UpdatedAt, page.UpdatedBy) = (title, text, clock.GetUtcNow(), admin.Username);
            audit.Record("help_page.saved", new Target(Kinds.Settings, slug), Snapshot(page), before);
            return page;
        },
        ct);

    internal static object Snapshot(HelpPage page) => new { page.Title, page.Text };

    private static string Checked(string? text) => UserText.Required(text, "text", HelpPage.LongestText, "Write the page's text.");

    [GeneratedRegex(@"\A[a-z0-9][a-z0-9-]{0,39}\z")]
    private static partial Regex SlugPattern();

    private async Task RequireRoomAsync(string slug, HelpPage? page, CancellationToken ct)
    {
        if (page is not null || slug == HelpPage.Instructions)
        {
            throw RefusalException.Invalid("slug", "Another page has this address.");
        }

        if (await db.HelpPages.CountAsync(ct) >= HelpPage.MostPages)
        {
            throw RefusalException.Conflict($"A site can have {HelpPage.MostPages} help pages. Delete one first.");
        }
    }
}
