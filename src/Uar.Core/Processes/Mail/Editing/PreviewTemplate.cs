using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Processes.Configuration;
using Uar.Workflows.Expressions;

namespace Uar.Core.Processes.Mail.Editing;

/// <param name="Version">The version of the text that the editor started from; null to add a template.</param>
public sealed record TemplateInput(string? Subject, string? Body, string? Version = null)
{
    public MailTemplate AsTemplate(string name) =>
        new(name, Subject?.Trim() ?? "", Body?.ReplaceLineEndings("\n").Trim() ?? "", IsEdited: true);
}

/// <summary>Renders a text with sample data, and refuses it for whatever would keep it from being saved.</summary>
[Scoped]
public sealed class PreviewTemplate(Gate gate, MailTemplates templates, TemplateGuide guide, TemplateUses uses)
{
    public const int LongestSubject = 500;
    public const int LongestBody = 20_000;

    public async Task<RenderedMail> RunAsync(string name, TemplateInput input, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Template, name), ct);
        return await CheckAsync(input.AsTemplate(name), ct);
    }

    internal MailTemplate? Shipped(string name) => templates.Find(name);

    internal async Task<RenderedMail> CheckAsync(MailTemplate template, CancellationToken ct) =>
        Check(template, await uses.SampleAnswersAsync(template.Name, ct));

    /// <param name="answers">Sample answers for the form fields that the template may read. Null allows any field.</param>
    internal RenderedMail Check(MailTemplate template, Dictionary<string, object?>? answers = null)
    {
        var known = guide.VariablesOf(template.Name)
            .SelectMany(
                variable => variable.Name == "form" && answers is not null ? answers.Keys.Select(name => $"form.{name}") : [variable.Name])
            .ToList();
        var errors = new Dictionary<string, string>();
        if ((template.Subject.Contains('\n') ? "The subject must be one line." : FaultOf(template.Subject, LongestSubject, known)) is { } inSubject)
        {
            errors["subject"] = inSubject;
        }

        if (FaultOf(template.Body, LongestBody, known) is { } inBody)
        {
            errors["body"] = inBody;
        }

        if (errors.Count > 0)
        {
            throw RefusalException.Invalid(errors);
        }

        var sample = guide.SampleOf(template.Name);
        sample["form"] = answers ?? [];
        var mail = templates.RenderStrictly(template, sample);
        return TemplateGuide.NeedsLink(template.Name) && !mail.Html.Contains($"href=\"{sample["link"]}\"", StringComparison.Ordinal)
            ? throw RefusalException.Invalid(
                "body", "This mail is sent for its personal link. Keep it in the text, as in [Go on]({{ link }}).")
            : mail;
    }

    private static string? FaultOf(string text, int longest, List<string> known) => text switch
    {
        "" => "This cannot be empty.",
        _ when text.Length > longest => $"This can have at most {longest:N0} characters, and has {text.Length:N0}.",
        _ when text.Any(letter => char.IsControl(letter) && letter is not ('\n' or '\t')) => "This holds a control character.",
        _ => Liquid.FindSyntaxError(text)
            ?? Liquid.VariablesOf(text).Select(use => UnknownOf(use, known)).FirstOrDefault(fault => fault is not null),
    };

    private static string? UnknownOf(VariableUse use, List<string> known)
    {
        var name = use.Member is null ? use.Root : $"{use.Root}.{use.Member}";
        return known.Exists(each => each == use.Root || each == name || each.StartsWith($"{name}.", StringComparison.Ordinal))
            ? null
            : Spelling.Nearest(name, known.Where(each => each.StartsWith($"{use.Root}.", StringComparison.Ordinal))) is { } meant
                ? $"This mail has no variable '{name}'. Did you mean '{meant}'?"
            : $"This mail has no variable '{name}'.";
    }
}
