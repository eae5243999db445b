using System.Text.RegularExpressions;
using Markdig.Renderers.Html;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;
using Uar.Tests.Support;

namespace Uar.Tests.Docs.Manual;

public sealed partial class ManualLinkTests
{
    [Fact]
    public void Every_link_leads_to_a_file_and_heading_and_the_readme_lists_every_page()
    {
        Assert.All(ManualFiles.All.Append(Repository.PathOf("CHANGELOG.md")).SelectMany(LinksOf), link => Assert.True(
            Path.Exists(link.File) && (link.Anchor is null
                || ManualFiles.Parse(link.File).OfType<HeadingBlock>().Any(each => each.GetAttributes().Id == link.Anchor)),
            $"{link} leads nowhere."));
        Assert.Empty(ManualFiles.Pages.Except(LinksOf(ManualFiles.Readme).Select(link => link.File)));
    }

    [Fact]
    public void Every_page_that_the_product_names_exists()
    {
        var named = Repository.SourceFiles().SelectMany(file => PageName().Matches(File.ReadAllText(file)))
            .Select(match => match.Value).ToList();

        Assert.NotEmpty(named);
        Assert.All(named, page => Assert.True(File.Exists(Repository.PathOf(page)), $"{page} does not exist."));
    }

    private static IEnumerable<(string From, string File, string? Anchor)> LinksOf(string page) =>
        from link in ManualFiles.Parse(page).Descendants<LinkInline>()
        where !link.Url!.Contains(':', StringComparison.Ordinal)
        let parts = link.Url!.Split('#')
        select (
            Path.GetFileName(page),
            parts[0] == "" ? page : Path.GetFullPath(parts[0], Path.GetDirectoryName(page)!),
            parts.ElementAtOrDefault(1));

    [GeneratedRegex(@"\bdocs/[a-z/-]+\.md")]
    private static partial Regex PageName();
}
