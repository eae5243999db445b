using Markdig;
using Markdig.Extensions.AutoIdentifiers;
using Markdig.Syntax;
using Uar.Tests.Support;

namespace Uar.Tests.Docs.Manual;

internal static class ManualFiles
{
    public static string Readme { get; } = Path.GetFullPath(Repository.PathOf("README.md"));

    public static string[] Pages { get; } =
        Directory.GetFiles(Path.GetFullPath(Repository.PathOf("docs")), "*.md", SearchOption.AllDirectories);

    public static IEnumerable<string> All => Pages.Append(Readme);

    public static MarkdownDocument Parse(string page) => Markdown.Parse(
        File.ReadAllText(page), new MarkdownPipelineBuilder().UsePipeTables().UseAutoIdentifiers(AutoIdentifierOptions.GitHub).Build());
}
