using System.Runtime.CompilerServices;
using Markdig;
using Markdig.Extensions.AutoIdentifiers;
using Markdig.Renderers.Html;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Processes.Steps;
using Uar.Tests.Support;
using Uar.Workflows.Model;

namespace Uar.Tests;

public sealed class ManualTests
{
    [Fact]
    public async Task The_activity_reference_is_what_uar_workflow_activities_prints()
    {
        await using var site = await TestSite.StartAsync();

        var reference = ActivityReference.Of(site.Services.GetRequiredService<ActivityCatalog>().Declarations.Values);

        Assert.EndsWith(reference, await File.ReadAllTextAsync(Page("workflows.md")));
    }

    [Fact]
    public void Every_link_leads_to_a_file_and_heading_and_the_readme_lists_every_page()
    {
        var readme = Path.GetFullPath(Page("../README.md"));
        var pages = Directory.GetFiles(Path.GetFullPath(Page("")), "*.md", SearchOption.AllDirectories);

        Assert.All(pages.Append(readme).SelectMany(LinksOf), link => Assert.True(
            Path.Exists(link.File)
                && (link.Anchor is null || Parse(link.File).OfType<HeadingBlock>().Any(each => each.GetAttributes().Id == link.Anchor)),
            $"{link} leads nowhere."));
        Assert.Empty(pages.Except(LinksOf(readme).Select(link => link.File)));
    }

    private static IEnumerable<(string From, string File, string? Anchor)> LinksOf(string page) =>
        from link in Parse(page).Descendants<LinkInline>()
        where !link.Url!.Contains(':', StringComparison.Ordinal)
        let parts = link.Url!.Split('#')
        select (Path.GetFileName(page), parts[0] == ""
            ? page
            : Path.GetFullPath(parts[0], Path.GetDirectoryName(page)!), parts.ElementAtOrDefault(1));

    private static MarkdownDocument Parse(string page) =>
        Markdown.Parse(File.ReadAllText(page), new MarkdownPipelineBuilder().UseAutoIdentifiers(AutoIdentifierOptions.GitHub).Build());

    private static string Page(string name, [CallerFilePath] string here = "") =>
        Path.Combine(Path.GetDirectoryName(here)!, "..", "..", "docs", name);
}
