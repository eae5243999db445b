using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Events;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Requests;

public sealed record FormSummary(string Key, string Title, string? Description, bool IsPublic);

/// <param name="Fields">The form's fields. Event and resource fields are filled with today's options.</param>
/// <param name="IsClosed">True when no address that the form takes may register at present.</param>
/// <param name="NotSetUp">Set when the form is closed because it could not work yet: what to tell the visitor.</param>
public sealed record FormView(FormSummary Summary, IReadOnlyList<FormField> Fields, bool IsClosed, string? NotSetUp = null)
{
    /// <summary>Why the policy would refuse the signed-in visitor the resource that the form is opened for.</summary>
    public IReadOnlyList<Obstacle> Obstacles { get; init; } = [];

    /// <summary>Which of the extra fields <c>for</c> and <c>from</c> the form accepts.</summary>
    public IReadOnlyList<string> FurtherFields { get; init; } = [];
}

[Scoped]
public sealed class ViewForms(
    UarDb db, AllResources allResources, Gate gate, Caller caller,
    IDirectory directory,
    DefinitionStore definitions, ProfileLinks profiles, Obstacles obstacles, GrantLedger ledger,
    SiteSettings site, TimeProvider clock)
{
    private const string NoAccount =
        "You have no directory account, and this form would put your account into groups. Request an account first, then sign in again.";

    private const string NotForClients = "This form is sent by the requester, signed in. An API client can use only public forms.";

    private static readonly CompiledQuery<string, Resource> ResourceByKey = new(
        (db, key) => db.Resources.Where(resource => resource.Key == key));

    // Cached, so that one HTTP request sees one version of a form, from its CSRF check to its commit.
    private readonly Dictionary<string, Definition> _found = [];

    /// <summary>Every form with a resource on offer, public ones first. The names of those that need a sign-in are no secret.</summary>
    public async Task<IReadOnlyList<FormSummary>> ListAsync(CancellationToken ct)
    {
        await gate.RequireAsStrangerAsync(Actions.View, Target.All(Kinds.Form).With(Facts.Public, true), ct);
        if (await HasNoStaffAsync(ct))
        {
            return [];
        }

        var resources = await allResources.ListAsync(ct);
        return
        [
            .. (await ResourceForm.AllAsync(definitions, ct))
                .Where(form => (!form.NeedsResource || resources.Any(form.Offers)) && !LacksDomain(form.Process))
                .Select(form => Summarize(form.Process))
                .OrderByDescending(form => form.IsPublic).ThenBy(form => form.Title, StringComparer.OrdinalIgnoreCase),
        ];
    }

    public Task<FormView> ShowAsync(string key, CancellationToken ct) => ShowAsync(key, resourceKey: null, ct);

    /// <param name="resourceKey">The resource that the visitor has chosen, where the form offers several.</param>
    public async Task<FormView> ShowAsync(string key, string? resourceKey, CancellationToken ct)
    {
        var (definition, requester) = await OpenAsync(key, Actions.View, ct);
        var fields = new List<FormField>();
        foreach (var field in definition.Process.Start.Fields)
        {
            // The API may omit an optional resource field to mean the only resource on offer. A page still requires it, to show which that
            // is.
            var isNeeded = field.Required || (field.Type == FieldTypes.Resource && ResourceForm.Of(definition.Process).NamedKey is null);
            fields.Add(field with { Options = await OptionsAsync(key, field, requester, ct), Required = isNeeded });
        }

        var offered = fields.Find(field => field.Type == FieldTypes.Resource)?.Options.Select(option => option.Value).ToList();
        var chosen = offered is null ? ResourceForm.Of(definition.Process).NamedKey
            : offered is [var only] ? only
            : offered.Find(each => each == resourceKey);
        var resource = chosen is null ? null : await ResourceByKey.FirstOrDefaultAsync(db, chosen, ct);
        if (resource?.Policy.Agreement is { } agreement)
        {
            fields.Add(new FormField(Agreement.Field, $"Agreement of {resource.Name}", FieldTypes.Agreement)
            {
                Required = true,
                Help = agreement,
                Options = [new FieldOption(Agreement.VersionOf(agreement), "I have read this, and accept it")],
            });
        }

        var summary = Summarize(definition.Process);
        var options = await SiteOptions.ReadAsync(db, ct);
        var closed = summary.IsPublic && AddressField(definition.Process)?.Domain switch
        {
            "internal" => options.InternalRegistrationClosed,
            "external" => options.ExternalRegistrationClosed,
            _ => options is { InternalRegistrationClosed: true, ExternalRegistrationClosed: true },
        };
        var notSetUp = await WhyNotSetUpAsync(definition.Process, ct)
            ?? (LacksDomain(definition.Process) ? "This form takes no requests yet: an admin must first set INTERNAL_EMAIL_DOMAINS."
                : await HasNoStaffAsync(ct) ? "This site takes no requests yet: it has nobody who could answer them."
                : null);
        return new FormView(summary, fields, closed || notSetUp is not null, notSetUp)
        {
            FurtherFields = [.. SubmitRequest.FurtherFieldsOf(definition.Process)],
            Obstacles = resource is null || requester is null
                ? []
                : await obstacles.OfAsync(resource, requester, await ledger.UnendedAsync(requester.PersonId, ct), ct),
        };
    }

    /// <summary>Asks no permission: the API needs it to know whether a call must carry a CSRF token.</summary>
    public async Task<bool> IsPublicAsync(string key, CancellationToken ct) => Summarize((await FindAsync(key, ct)).Process).IsPublic;

    /// <summary>Asks no permission: how large a body may be is settled before it is read.</summary>
    public async Task<ProcessModel> ProcessOfAsync(string key, CancellationToken ct) => (await FindAsync(key, ct)).Process;

    /// <summary>The field that holds the requester's own address, on a form that takes one.</summary>
    internal static FormField? AddressField(ProcessModel process) =>
        process.Start.Fields.Where(field => field is { Type: FieldTypes.Email, Required: true })
            .OrderBy(field => field.Name != "email").FirstOrDefault();

    /// <returns>The workflow and the signed-in requester, who is null for a public form.</returns>
    internal async Task<(Definition Definition, Principal? Requester)> OpenAsync(string key, string action, CancellationToken ct)
    {
        var definition = await FindAsync(key, ct);
        if (caller.IsClient)
        {
            // An API client cannot vouch for a person, so it may use only public forms, whose address must still be confirmed.
            if (!Summarize(definition.Process).IsPublic)
            {
                throw await gate.DenyAsync(action, new Target(Kinds.Form, key), NotForClients, ct);
            }

            await gate.RequireAsync(action, new Target(Kinds.Form, key, Facts.Public), ct);
            return (definition, null);
        }

        if (!Summarize(definition.Process).IsPublic)
        {
            var requester = await gate.RequireAsync(action, new Target(Kinds.Form, key), ct);
            if (definition.Process.Start.Trigger == Triggers.ProfileForm
                && await profiles.ObjectionToHolderAsync(requester, ct) is { } objection)
            {
                throw RefusalException.Conflict(objection);
            }

            return !requester.HasAccount && GivesGroups(definition.Process)
                ? throw await gate.DenyAsync(action, new Target(Kinds.Form, key), NoAccount, ct)
                : (definition, requester);
        }

        await gate.RequireAsStrangerAsync(action, new Target(Kinds.Form, key, Facts.Public), ct);
        return (definition, null);
    }

    /// <summary>Why the form takes no requests: its resource is missing, or is offered elsewhere. Null when the form works.</summary>
    internal async Task<string?> WhyNotSetUpAsync(ProcessModel process, CancellationToken ct) => ResourceForm.Of(process) switch
    {
        { Field: null, NamedKey: { } key } => await ResourceByKey.FirstOrDefaultAsync(db, key, ct) switch
        {
            null => $"This form takes no requests yet: an admin must first add the resource '{key}'.",
            var resource when ResourceForm.IsOpenToAll(process) && resource.Workflow != process.Key =>
                $"This form takes no requests: {resource.Name} is offered by {(resource.Workflow is null ? "no form" : "another form")}.",
            _ => null,
        },
        { Field.Required: false, NamedKey: null } when !await db.Resources.AnyAsync(each => each.Workflow == process.Key, ct) =>
            "This form takes no requests yet: an admin must first add a resource for it.",
        _ => null,
    };

    private bool LacksDomain(ProcessModel process) => site.InternalDomains is [] && AddressField(process)?.Domain == MailDomains.Internal;

    /// <summary>A new site on the built-in directory has no account until <c>uar admin create</c> makes the first.</summary>
    private async Task<bool> HasNoStaffAsync(CancellationToken ct) => directory is BuiltInDirectory && !await db.BuiltInUsers.AnyAsync(ct);

    private static bool GivesGroups(ProcessModel process) =>
        process.Nodes.OfType<ServiceTask>().Any(step => step.Activity is ActivityNames.Grant or ActivityNames.Provision);

    private static FieldOption OptionOf(Resource resource) => new(
        resource.Key,
        IsoDuration.TryParse(resource.LongestDuration, out var longest) ? $"{resource.Name} (up to {longest.Describe()})" : resource.Name);

    private static FormSummary Summarize(ProcessModel process) =>
        new(process.Key, process.Name, process.Documentation, process.Start.Trigger == Triggers.PublicForm);

    private async Task<Definition> FindAsync(string key, CancellationToken ct) =>
        (_found.GetValueOrDefault(key) ?? await definitions.FindLatestAsync(key, ct)) is { } definition
            && Triggers.HasForm(definition.Process.Start.Trigger)
            ? _found[key] = definition.IsRetired
                ? throw new RefusalException(RefusalKind.NotFound, "This form is retired, and takes no new requests.")
                : definition
            : throw RefusalException.NotFound("form");

    /// <param name="requester">If given, only the resources for which this person is eligible are offered.</param>
    internal async Task<IReadOnlyList<FieldOption>> OptionsAsync(
        string key, FormField field, Principal? requester, CancellationToken ct) => field.Type switch
        {
            FieldTypes.Events =>
            [
                .. (await db.Events.AsNoTracking().OpenAt(clock.GetUtcNow()).ToListAsync(ct))
                .Select(
                    item => new FieldOption(item.Id, item.EndsAt is { } end ? $"{item.Name} (until {site.FormatEnd(end)})" : item.Name)),
        ],
            FieldTypes.Resource =>
            [
                .. (await db.Resources.AsNoTracking().Where(each => each.Workflow == key && each.RetiredAt == null)
                .OrderBy(each => each.Name).ToListAsync(ct))
                .Where(resource => requester is null || resource.IsOpenTo(requester)).Select(OptionOf),
        ],
            _ => field.Options,
        };
}
