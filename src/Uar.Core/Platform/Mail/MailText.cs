using Markdig.Syntax;
using Markdig.Syntax.Inlines;

namespace Uar.Core.Platform.Mail;

/// <summary>The text part of a mail. Unlike Markdig's plain text, it keeps the addresses of links.</summary>
internal static class MailText
{
    public static string Of(MarkdownDocument body) => Of((Block)body).Trim() + "\n";

    private static string Of(Block block) => block switch
    {
        ListBlock list => string.Join('\n', list.Select(item => $"- {Of(item)}")),
        QuoteBlock quote => "> " + string.Join("\n\n", quote.Select(Of)).Replace("\n", "\n> ", StringComparison.Ordinal),
        ContainerBlock blocks => string.Join("\n\n", blocks.Select(Of)),
        LeafBlock { Inline: { } inline } => Of(inline),
        LeafBlock leaf => leaf.Lines.ToString(),
        _ => "",
    };

    private static string Of(Inline inline) => inline switch
    {
        LinkInline link => $"{string.Concat(link.Select(Of))}: {link.Url}",
        ContainerInline inlines => string.Concat(inlines.Select(Of)),
        LiteralInline literal => literal.Content.ToString(),
        HtmlEntityInline entity => entity.Transcoded.ToString(),
        AutolinkInline link => link.Url,
        CodeInline code => code.Content,
        LineBreakInline { IsHard: true } => "\n",
        LineBreakInline => " ",
        _ => "",
    };
}
