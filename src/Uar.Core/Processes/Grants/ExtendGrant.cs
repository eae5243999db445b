using System.Globalization;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Grants;

/// <param name="Duration">How much longer, counted from the grant's end.</param>
/// <param name="Until">The new end, in place of a duration.</param>
public sealed record Extension(string? Duration = null, string? Until = null, string? Justification = null, bool AcceptAgreement = false);

/// <param name="Agreement">The text of the resource's agreement, if the holder has not accepted its current version.</param>
public sealed record Extendable(Grant Grant, Resource Resource, Definition Definition, Principal Holder, string? Agreement);

/// <summary>
/// Asks for access that starts where a grant ends. It is a request through the resource's own workflow, with the answers of the first
/// one, so it needs the same approvals.
/// </summary>
[Scoped]
public sealed class ExtendGrant(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    IRateLimits limits,
    DefinitionStore definitions,
    GrantLedger ledger,
    FormChecks checks,
    StartRequest start,
    SiteSettings site)
{
    private const string DurationField = "duration";
    private const string UntilField = "until";

    /// <summary>Why the holder cannot ask for an extension, or null if they can.</summary>
    public static string? WhyNot(Grant grant, Resource? resource) => grant switch
    {
        { State: GrantState.Ended } => "This access has ended. Ask for it anew.",
        { State: GrantState.Scheduled } => "This access has not started yet. You can extend it once it has.",
        { Until: null } => "This access has no end, so there is nothing to extend.",
        { TermKey: not null, SponsorId: not null } => "This access lasts a term. Your sponsor is asked whether to renew it.",
        { TermKey: not null } => "This access lasts a term. Ask for the next one through its form.",
        _ when !grant.OpensAccount || resource is not { Workflow: not null, RetiredAt: null } =>
            "No form offers this access. Ask whoever gave it to you.",
        _ => null,
    };

    public async Task<Extendable> OpenAsync(string grantId, CancellationToken ct)
    {
        var holder = await gate.RequireSignInAsync(ct);
        var grant = await db.Grants.FindAsync([grantId], ct) ?? throw RefusalException.NotFound("grant");
        await gate.RequireAsync(Actions.Submit, grant.Target.With(Facts.Own, holder.Is(grant.PersonId)), ct);
        var resource = await db.Resources.FindAsync([grant.ResourceKey], ct);
        if (WhyNot(grant, resource) is { } why)
        {
            throw RefusalException.Conflict(why);
        }

        if ((await ledger.UnendedAsync(grant.PersonId, ct)).Find(other => other.ResourceKey == grant.ResourceKey
            && other.OnlyGroups is null && other.From <= grant.Until && !(other.Until <= grant.Until)) is { } next)
        {
            var lasting = next.Until is { } end ? $"until {site.FormatEnd(end)}" : "with no end";
            throw RefusalException.Conflict($"Your access to {resource!.Name} already goes on {lasting}.");
        }

        var agreement = resource!.Policy.Agreement is { } text && Agreement.VersionOf(text) != grant.AgreementVersion ? text : null;
        return await definitions.FindLatestAsync(resource.Workflow!, ct) is { IsRetired: false } definition
            ? new Extendable(grant, resource, definition, holder, agreement)
            : throw RefusalException.Conflict($"The form of {resource.Name} is retired, and takes no new requests.");
    }

    /// <returns>The submission. If an extension of this grant is already waiting, it names that request.</returns>
    public async Task<Submission> RunAsync(string grantId, Extension extension, CancellationToken ct)
    {
        await limits.CountAsync(RateLimit.SubmitByAccount, (await gate.RequireSignInAsync(ct)).DirectoryId, ct);
        return await work.RunAsync(() => AskAsync(grantId, extension, ct), ct);
    }

    private async Task<Submission> AskAsync(string grantId, Extension extension, CancellationToken ct)
    {
        var open = await OpenAsync(grantId, ct);
        var (grant, resource, definition, holder, agreement) = open;
        var (length, until) = LengthOf(extension, grant.Until!.Value, resource);
        var why = UserText.Required(extension.Justification, Request.Justification, 2000, "Say why you need it for longer.");
        var form = await FillAsync(open, length, until, why, ct) with
        {
            AgreementVersion = agreement is null ? grant.AgreementVersion
                : SubmitRequest.AcceptedVersion(resource, [extension.AcceptAgreement ? "true" : ""]),
        };
        var asking = new Asking(definition, form, holder, holder.Email) { From = grant.Until, Until = until, ExtendsGrantId = grant.Id };
        PolicyRefusalException.ThrowIfUnmet(await start.CheckAsync(asking, ct));

        // Forces a conflict if the grant is being ended at the same time, as that would miss this extension.
        grant.Touch();
        var (id, run) = await start.RunAsync(asking, ct);
        return new Submission(id, IsPublic: false, holder.Email, IsRepeat: run is null);
    }

    private (IsoDuration Length, DateTimeOffset Until) LengthOf(Extension extension, DateTimeOffset from, Resource resource)
    {
        var (duration, until) = (extension.Duration?.Trim() ?? "", extension.Until?.Trim() ?? "");
        var field = until == "" ? DurationField : UntilField;
        var end = (duration, until) switch
        {
            ("", "") or (not "", not "") => throw RefusalException.Invalid(DurationField, "Give either how much longer, or a new end."),
            _ when TypedDuration.TryParse(duration + until, out var typed) => typed.AddTo(from),
            ("", _) when SiteTime.TryParseEnd(until, site.TimeZone, out var time) => time,
            _ => throw RefusalException.Invalid(field, "Give a duration such as 4 hours, or a date such as 2027-03-14."),
        };
        if (end <= from || end > from.AddYears(100))
        {
            throw RefusalException.Invalid(field, $"Your access lasts until {site.FormatEnd(from)}. Ask for an end after that.");
        }

        var span = TimeSpan.FromSeconds(Math.Ceiling((end - from).TotalSeconds));
        var length = IsoDuration.Parse(System.Xml.XmlConvert.ToString(span));
        return FormChecks.CheckDuration(length, resource, from) is { } excess
            ? throw RefusalException.Invalid(field, excess)
            : (length, end);
    }

    /// <summary>
    /// Fills in the form from the first request's answers. Conditions read them, so they are validated against today's form.
    /// </summary>
    private async Task<CheckedForm> FillAsync(Extendable open, IsoDuration length, DateTimeOffset until, string why, CancellationToken ct)
    {
        var (process, first) = (open.Definition.Process, (await db.Requests.FindAsync([open.Grant.RequestId], ct))!);
        var earlier = first.Workflow == process.Key ? first.Answers : new Dictionary<string, object?>();
        var ends = process.Nodes.OfType<TaskNode>().Select(node => node.Inputs.GetValueOrDefault(UntilField, "")).ToList();
        string? AnswerTo(FormField field) => (field.Type, Convert.ToString(earlier.GetValueOrDefault(field.Name), CultureInfo.InvariantCulture)) switch
        {
            (FieldTypes.Resource, _) => open.Resource.Key,
            (FieldTypes.Duration, _) => length.ToString(),
            (FieldTypes.Date, _) when ends.Exists(end => end.Contains($"form.{field.Name}", StringComparison.Ordinal)) =>
                site.LastDayInput(until),
            (FieldTypes.Events or FieldTypes.File, _) => null,
            (_, [_, ..] answer) when field.Name != Request.Justification => answer,
            (FieldTypes.Email, _) when field == ViewForms.AddressField(process) => open.Holder.Email,
            (FieldTypes.Text, _) when field.Name == "name" => open.Holder.Name,
            (FieldTypes.Text or FieldTypes.LongText, _) when field.Required || field.RequiredUnless is not null =>
                string.Concat(why.ReplaceLineEndings(" ").Take(FormValidator.MostCharacters(field))),
            _ => null,
        };

        try
        {
            var typed = process.Start.Fields.ToDictionary(field => field.Name, IReadOnlyList<string> (field) => [AnswerTo(field) ?? ""]);
            var form = await checks.CheckAsync(process, typed, uploads: [], ct);
            return form with { Answers = new Dictionary<string, object?>(form.Answers) { [Request.Justification] = why } };
        }
        catch (RefusalException refusal)
            when (process.Start.Fields.FirstOrDefault(each => refusal.Errors.ContainsKey(each.Name)) is { } field)
        {
            throw field.Type == FieldTypes.Duration
                ? RefusalException.Invalid(DurationField, refusal.Errors[field.Name])
                : RefusalException.Conflict(
                    $"The form of {open.Resource.Name} needs a new answer to “{field.Label}”. Ask through that form, with a later start.");
        }
    }
}
