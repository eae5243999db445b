using System.Net;
using System.Text.Encodings.Web;
using System.Text.Unicode;
using Markdig;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Workflows.Expressions;
using Uar.Workflows.Time;

namespace Uar.Core.Platform.Mail;

public sealed record RenderedMail(string Subject, string Text, string Html);

/// <summary>
/// The files <c>templates/NAME.md</c> of the workflows folder: a <c>Subject:</c> line, then Markdown, both with Liquid. One source
/// gives the text and the HTML part. <see cref="TemplateStore"/> lays the studio's edits over them.
/// </summary>
public sealed class MailTemplates
{
    private const string SubjectLabel = "Subject:";
    private const int LongestSubject = 200;

    private static readonly MarkdownPipeline Markdown = new MarkdownPipelineBuilder().DisableHtml().Build();

    // Every character that could mean something in Markdown becomes an entity, which Markdown reads as plain text.
    private static readonly HtmlEncoder AsPlainText = PlainTextEncoder();

    private readonly Dictionary<string, MailTemplate> _templates = [];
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

    public static MailTemplate Parse(string name, string file)
    {
        var source = file.ReplaceLineEndings("\n").TrimStart();
        var problem = source.StartsWith(SubjectLabel, StringComparison.OrdinalIgnoreCase) && source.Contains('\n')
            ? Liquid.FindSyntaxError(source)
            : $"Its first line must start with \"{SubjectLabel}\", and the text must follow.";
        var firstBreak = source.IndexOf('\n');
        return problem is null
            ? new(name, source[SubjectLabel.Length..firstBreak].Trim(), source[firstBreak..].Trim(), IsEdited: false)
            : throw new RefusalException(RefusalKind.Invalid, problem);
    }

    public MailTemplate? Find(string name) => _templates.GetValueOrDefault(name);

    public RenderedMail Render(MailTemplate template, IReadOnlyDictionary<string, object?> variables)
    {
        try
        {
            return Compose(template, variables, onFault: (_, _) => { });
        }
        catch (Exception error) when (error is ExpressionException or RefusalException)
        {
            throw new StepFailedException($"The mail template '{template.Name}' failed: {error.Message}", error);
        }
    }

    /// <summary>
    /// Renders for the template editor. It reports as invalid input what <see cref="Render"/> would fail at or silently remove.
    /// </summary>
    public RenderedMail RenderStrictly(MailTemplate template, IReadOnlyDictionary<string, object?> variables)
    {
        try
        {
            return Compose(template, variables, onFault: (part, fault) => throw RefusalException.Invalid(part, fault));
        }
        catch (ExpressionException error)
        {
            throw RefusalException.Invalid("body", error.Message);
        }
    }

    private RenderedMail Compose(MailTemplate template, IReadOnlyDictionary<string, object?> variables, Action<string, string> onFault)
    {
        var (now, masks) = (_clock.GetUtcNow(), new LinkMasks());
        var seen = template.IsEdited ? masks.Cover(variables) : variables;
        var text = WithTimeZone(Liquid.Render(template.Body, seen, _site.TimeZone, now, AsPlainText));
        var body = MarkdownLimits.Within(text, "body", () => Markdig.Markdown.Parse(text, Markdown));
        masks.Uncover(body);
        foreach (var image in body.Descendants<LinkInline>().Where(link => link.IsImage))
        {
            onFault("body", "A mail cannot show images, because loading one tells another site about the reader.");
            image.IsImage = false;
        }

        var subject = OneLine(Finish("subject", Liquid.Render(template.Subject, seen, _site.TimeZone, now)));
        var html = MarkdownLimits.Within(
            text, "body", () => MailHtml.Of(body, Markdown, WebUtility.HtmlEncode(subject), WebUtility.HtmlEncode(_site.Name)));
        return new RenderedMail(subject, Finish("body", MailText.Of(body)), Finish("body", html));

        string Finish(string part, string drawn)
        {
            if (masks.MisplacedIn(drawn) is { } variable)
            {
                onFault(
                    part,
                    $$$"""'{{{variable}}}' can only be the whole address of a link in the text, as in [Go on]({{ {{{variable}}} }}).""");
            }

            return masks.ReplaceMisplaced(drawn, _site.Url);
        }
    }

    /// <summary>Appends the site's time zone to a mail that names a day or a time, as its reader may be anywhere.</summary>
    private string WithTimeZone(string markdown) =>
        WebUtility.HtmlDecode(markdown) is var plain && TimeText.IsIn(plain) && !plain.Contains(_site.TimeZone.Id, StringComparison.Ordinal)
            ? $"{markdown}\n\nTimes are in {TimeText.Zone(_site.TimeZone)}."
            : markdown;

    private static MailTemplate Read(string path)
    {
        try
        {
            return Parse(Path.GetFileNameWithoutExtension(path), File.ReadAllText(path));
        }
        catch (RefusalException refusal)
        {
            throw new RefusalException(RefusalKind.Invalid, $"{path}: {refusal.Message}", refusal);
        }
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
}
