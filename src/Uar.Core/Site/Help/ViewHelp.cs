using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Help;

public sealed record HelpEntry(string Slug, string Title, DateTimeOffset? UpdatedAt, string? UpdatedBy);

/// <summary>Help is public, and must be there when sign-in or the permission service is not. So no permission is asked.</summary>
[Scoped]
public sealed class ViewHelp(UarDb db, SiteSettings site)
{
    private const string ShippedTitle = "Instructions";

    /// <summary>The instructions, then the others by title.</summary>
    public async Task<IReadOnlyList<HelpEntry>> ListAsync(CancellationToken ct)
    {
        var stored = await db.HelpPages.OrderBy(page => page.Title)
            .Select(page => new HelpEntry(page.Slug, page.Title, page.UpdatedAt, page.UpdatedBy)).ToListAsync(ct);
        var first = stored.Find(entry => entry.Slug == HelpPage.Instructions)
            ?? new HelpEntry(HelpPage.Instructions, ShippedTitle, null, null);
        return [first, .. stored.Where(entry => entry != first)];
    }

    public async Task<HelpPage> ShowAsync(string slug, CancellationToken ct) =>
        await db.HelpPages.AsNoTracking().SingleOrDefaultAsync(page => page.Slug == slug, ct)
        ?? (slug == HelpPage.Instructions ? await ReadFileAsync(ct) : throw RefusalException.NotFound("help page"));

    // Read at each visit, so an edit needs no restart.
    private async Task<HelpPage> ReadFileAsync(CancellationToken ct)
    {
        var path = Path.Combine(site.WorkflowsFolder, "pages", "instructions.md");
        var text = File.Exists(path) ? await File.ReadAllTextAsync(path, ct) : "";
        return new HelpPage { Slug = HelpPage.Instructions, Title = ShippedTitle, Text = text };
    }
}
