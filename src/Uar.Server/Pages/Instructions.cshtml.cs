using Markdig;
using Microsoft.AspNetCore.Html;
using Uar.Core.Settings;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

/// <summary>The site's own help text. The file is read at each visit, so an edit needs no restart.</summary>
public sealed class InstructionsModel(SiteSettings site) : UarPage
{
    private static readonly MarkdownPipeline Pipeline = new MarkdownPipelineBuilder().DisableHtml().UsePipeTables().UseAutoLinks().Build();

    public HtmlString? Text { get; private set; }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        var path = Path.Combine(site.WorkflowsFolder, "pages", "instructions.md");
        if (System.IO.File.Exists(path))
        {
            Text = new HtmlString(Markdown.ToHtml(await System.IO.File.ReadAllTextAsync(path, ct), Pipeline));
        }
    }
}
