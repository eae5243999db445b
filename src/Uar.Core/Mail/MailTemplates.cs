using System.Net;
using System.Text.Encodings.Web;
using System.Text.Unicode;
using Markdig;
using Uar.Core.Errors;
using Uar.Core.Settings;
using Uar.Workflows.Expressions;

namespace Uar.Core.Mail;

public sealed record RenderedMail(string Subject, string Text, string Html);

/// <summary>
/// The files <c>templates/NAME.md</c> of the workflows folder: a <c>Subject:</c> line, then Markdown, both with Liquid. One source
/// gives the text and the HTML part.
/// </summary>
public sealed class MailTemplates
{
    private const string SubjectLabel = "Subject:";
    private const int LongestSubject = 200;

    private static readonly MarkdownPipeline Markdown = new MarkdownPipelineBuilder().DisableHtml().Build();

    // Every character that could mean something in Markdown becomes an entity, which Markdown reads as plain text.
    private static readonly HtmlEncoder AsPlainText = PlainTextEncoder();

    private readonly Dictionary<string, (string Subject, string Body)> _templates = [];
    private readonly SiteSettings _site;
    private readonly TimeProvider _clock;

    public MailTemplates(SiteSettings site, TimeProvider clock)
    {
        (_site, _clock) = (site, clock);

        // A site's own folder needs to hold only the templates that it changes or adds.
        var folders = new[] { Path.Combine(AppContext.BaseDirectory, "workflows"), site.WorkflowsFolder }
            .Select(folder => Path.Combine(folder, "templates")).Where(Directory.Exists);
        foreach (var path in folders.SelectMany(folder => Directory.GetFiles(folder, "*.md")))
        {
            _templates[Path.GetFileNameWithoutExtension(path)] = Read(path);
        }

        Names = _templates.Keys.ToHashSet();
    }

    public IReadOnlySet<string> Names { get; }

    public bool Mentions(string name, string variable) => Find(name).Body.Contains(variable, StringComparison.Ordinal);

    public RenderedMail Render(string name, IReadOnlyDictionary<string, object?> variables)
    {
        var (subjectSource, bodySource) = Find(name);
        try
        {
            var now = _clock.GetUtcNow();
            var subject = OneLine(Liquid.Render(subjectSource, variables, _site.TimeZone, now));
            var body = Markdig.Markdown.Parse(Liquid.Render(bodySource, variables, _site.TimeZone, now, AsPlainText), Markdown);
            var text = MailText.Of(body);
            return new RenderedMail(subject, text, MailHtml.Of(body, Markdown, WebUtility.HtmlEncode(subject), WebUtility.HtmlEncode(_site.Name)));
        }
        catch (ExpressionException error)
        {
            throw new StepFailedException($"The mail template '{name}' failed: {error.Message}", error);
        }
    }

    private static (string Subject, string Body) Read(string path)
    {
        var source = File.ReadAllText(path).ReplaceLineEndings("\n").TrimStart();
        var problem = source.StartsWith(SubjectLabel, StringComparison.OrdinalIgnoreCase) && source.Contains('\n')
            ? Liquid.FindSyntaxError(source)
            : $"Its first line must start with \"{SubjectLabel}\", and the text must follow.";
        var firstBreak = source.IndexOf('\n');
        return problem is null
            ? (source[SubjectLabel.Length..firstBreak], source[firstBreak..])
            : throw new RefusalException(RefusalKind.Invalid, $"{path}: {problem}");
    }

    private static string OneLine(string text)
    {
        var line = string.Join(' ', text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        return line.Length <= LongestSubject ? line : string.Concat(line.EnumerateRunes().Take(LongestSubject - 1)) + "…";
    }

    private static HtmlEncoder PlainTextEncoder()
    {
        var allowed = new TextEncoderSettings();
        allowed.AllowRanges(UnicodeRange.Create('a', 'z'), UnicodeRange.Create('A', 'Z'), UnicodeRange.Create('0', '9'));
        return HtmlEncoder.Create(allowed);
    }

    private (string Subject, string Body) Find(string name) =>
        _templates.TryGetValue(name, out var template) ? template : throw new StepFailedException($"There is no mail template '{name}'.");
}
