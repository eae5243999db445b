using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.People.ApiClients;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Events;
using Uar.Core.Processes.Sponsorship;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Requests;

/// <param name="Events">In the order in which they were named.</param>
public sealed record CheckedForm(
    IReadOnlyDictionary<string, object?> Answers, string? ResourceKey, Resource? Resource, IReadOnlyList<SiteEvent> Events)
{
    /// <summary>The sponsor that the form names. Null if there is none, and for a public form, whose names are looked up later.</summary>
    public KnownPerson? Sponsor { get; init; }

    public string? AgreementVersion { get; init; }

    public IReadOnlyList<Attachment> Files { get; init; } = [];
}

/// <summary>Checks a filled-in form against its fields and against today's events, resources and people. All faults come at once.</summary>
[Scoped]
public sealed class FormChecks(UarDb db, Principals people, AudienceMembers members, Caller caller, SiteSettings site, TimeProvider clock)
{
    private KnownPerson? _sponsor;
    public async Task<CheckedForm> CheckAsync(
        ProcessModel process, IReadOnlyDictionary<string, IReadOnlyList<string>> typed, IReadOnlyList<Upload> uploads, CancellationToken ct)
    {
        var fields = process.Start.Fields;
        _sponsor = null;
        var (files, fileErrors) = await ReadFilesAsync(fields, uploads, ct);

        // A file field's answer is the name of its upload. Text that was sent for the field is ignored.
        var texts = typed.ToDictionary();
        foreach (var field in fields.Where(field => field.Type == FieldTypes.File))
        {
            texts[field.Name] = [.. files.Where(file => file.Field == field.Name).Select(file => file.Name)];
        }

        var result = FormValidator.Validate(fields, texts, site.InternalDomains);
        var answers = result.Answers.ToDictionary();
        var errors = fileErrors.UnionBy(result.Errors, error => error.Key).ToDictionary();
        var (_, resourceField, namedKey) = ResourceForm.Of(process);
        if (resourceField is { Required: false } && namedKey is null && answers[resourceField.Name] is null)
        {
            var offered = db.Resources.Where(each => each.Workflow == process.Key && each.RetiredAt == null).Select(each => each.Key);
            answers[resourceField.Name] = await offered.Take(2).ToListAsync(ct) is [var only] ? only : null;
        }

        var chosen = resourceField is null ? null : answers.GetValueOrDefault(resourceField.Name) as string;
        var resourceKey = chosen ?? namedKey;
        var resource = resourceKey is null ? null : await db.Resources.FindAsync([resourceKey], ct);
        if (resource is { RetiredAt: not null })
        {
            throw RefusalException.Invalid(resourceField?.Name ?? "resource", $"{resource.Name} is no longer offered.");
        }

        if (chosen is null && resourceField is { Required: false } && resource?.Workflow != process.Key)
        {
            errors.TryAdd(resourceField.Name, "Choose one of the options.");
        }

        var events = new List<SiteEvent>();
        foreach (var field in fields)
        {
            var fault = (field.Type, answers.GetValueOrDefault(field.Name)) switch
            {
                (FieldTypes.Resource, string key) when field == resourceField && resource?.Workflow != process.Key =>
                    $"'{key}' is not one of the resources that this form offers.",
                (FieldTypes.Events, IReadOnlyList<string> ids) => await CheckEventsAsync(ids, events, ct),
                (FieldTypes.Duration, string length) => CheckDuration(IsoDuration.Parse(length), resource, clock.GetUtcNow()),
                (FieldTypes.Date, string day) => CheckDay(day, site.TimeZone, clock.GetUtcNow()),

                // A public form must not tell strangers which accounts exist, nor depend on the directory.
                (FieldTypes.Person, string name) when process.Start.Trigger == Triggers.Form =>
                    await CheckPersonAsync(field, name, answers, ct),
                _ => null,
            };
            if (fault is not null)
            {
                errors[field.Name] = fault;
            }
        }

        return errors.Count > 0
            ? throw RefusalException.Invalid(errors)
            : new CheckedForm(answers, resourceKey, resource, events) { Sponsor = _sponsor, Files = files };
    }

    private static async Task<(List<Attachment> Files, Dictionary<string, string> Errors)> ReadFilesAsync(
        IEnumerable<FormField> fields, IReadOnlyList<Upload> uploads, CancellationToken ct)
    {
        var (files, errors) = (new List<Attachment>(), new Dictionary<string, string>());
        foreach (var field in fields.Where(field => field.Type == FieldTypes.File))
        {
            try
            {
                files.AddRange(uploads.Where(upload => upload.Field == field.Name).ToList() switch
                {
                    [] => [],
                    [var upload] => [await Attachment.ReadAsync(field, upload, ct)],
                    _ => throw RefusalException.Invalid(field.Name, "Send only one file here."),
                });
            }
            catch (RefusalException refusal)
            {
                errors[field.Name] = refusal.Message;
            }
        }

        return (files, errors);
    }

    private async Task<string?> CheckEventsAsync(IReadOnlyList<string> ids, List<SiteEvent> events, CancellationToken ct)
    {
        var open = await db.Events.OpenAt(clock.GetUtcNow()).Where(item => ids.Contains(item.Id)).ToDictionaryAsync(item => item.Id, ct);
        events.AddRange(ids.Where(open.ContainsKey).Select(id => open[id]));
        return ids.All(open.ContainsKey) ? null : "An event that you chose has ended or is no longer open.";
    }

    internal static string? CheckDuration(IsoDuration length, Resource? resource, DateTimeOffset now) =>
        length.AddTo(now) > resource?.LatestEndFrom(now)
            ? $"{resource!.Name} can be given for at most {IsoDuration.Parse(resource.LongestDuration!).Describe()}."
            : null;

    internal static string? CheckDay(string day, TimeZoneInfo zone, DateTimeOffset now) =>
        SiteTime.EndOfDay(DateOnly.Parse(day, CultureInfo.InvariantCulture), zone) <= now ? "This date has passed." : null;

    /// <summary>Returns what is wrong with the named person, or null. It also replaces the answer with the directory's spelling.</summary>
    private async Task<string?> CheckPersonAsync(
        FormField field, string username, Dictionary<string, object?> answers, CancellationToken ct)
    {
        if (await members.NamedAsync(username, ct) is not { } account)
        {
            return $"Nobody has the username '{username}'.{(field.Role is null ? "" : $" Ask your {field.Role} for theirs.")}";
        }

        answers[field.Name] = account.Username;
        _sponsor = field.Name == SponsorRules.Field ? account : _sponsor;
        if (field.Name == SponsorRules.Field && (await caller.PrincipalAsync(ct)).Is(account.PersonId))
        {
            return "You cannot be your own sponsor. Name someone else.";
        }

        return field.Role is { } role && !await people.WasLastKnownAsAsync(account.PersonId, role, ct)
            ? $"'{account.Username}' does not have the {role} role. Name someone who does."
            : null;
    }
}
