using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;
using Uar.Workflows.Simulation;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Simulation;

/// <param name="Form">The workflow's own form or, for a workflow that Uar starts by itself, questions about the grant.</param>
/// <param name="Start">The time at which to begin, unless another is chosen.</param>
public sealed record SimulationSetup(OpenedDraft Source, ProcessModel Process, FormView Form, DateTimeOffset Start)
{
    /// <summary>The workflow's draft, also when the latest version is simulated instead.</summary>
    public OpenedDraft? Draft { get; init; }
}

/// <summary>
/// Simulates a workflow's draft, else its latest version, with this site's resources, terms and templates. It only reads.
/// </summary>
[Scoped]
public sealed class SimulateWorkflow(
    UarDb db,
    ResourcePresenter presenter,
    Drafts drafts,
    ViewForms forms,
    ActivityCatalog activities,
    MailTemplates templates,
    TemplateStore store,
    SiteSettings site,
    TimeProvider clock)
{
    public const string StartField = "simulation.start";

    private static readonly FieldOption Example = new(Stage.ExampleResource, "An example resource");
    private static readonly FormField ResourceField = new("resource", "Resource", FieldTypes.Resource) { Required = true };
    private static readonly FormField Length = new("length", "Length of the grant", FieldTypes.Duration) { Required = true, Max = "P10Y" };
    private static readonly FormField Superseded = new("superseded", "Another grant carries the same access on", FieldTypes.Checkbox);
    private static readonly FormField Sponsor = new(SponsorRules.Field, "Sponsor", FieldTypes.Person) { Required = true };

    /// <param name="ofDraft">
    /// True for the draft, false for the latest version. Null picks the draft unless a newer version was published after it began.
    /// </param>
    public async Task<SimulationSetup> OpenAsync(string key, bool? ofDraft, CancellationToken ct)
    {
        var opened = await drafts.OpenAsync(key, ct);
        var source = opened is { IsDraft: true, Latest: > 0 } && !(ofDraft ?? !opened.IsOutdated)
            ? await drafts.OpenLatestAsync(key, ct)
            : opened;
        var process = Stage.RequireStart(WorkflowFiles.Read(source.File));
        var fields = new List<FormField>();
        foreach (var field in FieldsOf(process))
        {
            var options = ReferenceEquals(field, ResourceField)
                ? await AllResourcesAsync(process, ct)
                : await forms.OptionsAsync(key, field, requester: null, ct);
            fields.Add(field with
            {
                Options = field.Type == FieldTypes.Resource && options.Count == 0 ? [Example] : options,
            });
        }

        var now = clock.GetUtcNow();
        var start = process.Start.Trigger == Triggers.RenewalDue ? (await CalendarAsync(ct)).At(now).RenewalOpens : now;
        var summary = new FormSummary(key, process.Name, process.Documentation, process.Start.Trigger == Triggers.PublicForm);
        return new SimulationSetup(source, process, new FormView(summary, fields, IsClosed: false), start)
        {
            Draft = opened.IsDraft ? opened : null,
        };
    }

    /// <returns>The run, and a scenario that gives the same run without this site's data.</returns>
    public async Task<(Scenario Scenario, SimulatedRun Run)> PlayAsync(
        SimulationSetup setup,
        IReadOnlyDictionary<string, IReadOnlyList<string>> typed,
        IReadOnlyList<ScenarioMove> moves,
        CancellationToken ct)
    {
        var (process, fields) = (setup.Process, setup.Form.Fields);
        if (!SiteTime.TryParseStart(typed.GetValueOrDefault(StartField, []) is [var text] ? text : null, site.TimeZone, out var start)
            || !ScenarioFile.IsPlausible(start.Year))
        {
            throw RefusalException.Invalid(StartField, $"Enter a date and a time {ScenarioFile.PlausibleYears}.");
        }

        var form = FormValidator.Validate(fields, typed, site.InternalDomains);
        var bySystem = !Triggers.HasForm(process.Start.Trigger);
        if (bySystem && !form.IsValid)
        {
            throw RefusalException.Invalid(form.Errors);
        }

        var chosen = fields.Where(field => field.Type == FieldTypes.Resource).Select(field => form.Answers[field.Name]).FirstOrDefault();
        var eventIds = fields.Where(field => field.Type == FieldTypes.Events)
            .SelectMany(field => typed.GetValueOrDefault(field.Name, [])).ToList();
        var calendar = await CalendarAsync(ct);
        var scenario = new Scenario
        {
            Workflow = process.Key,
            Start = start,
            TimeZone = site.TimeZone,
            InternalDomains = site.InternalDomains,
            Resource = await FactsOfAsync(chosen as string ?? ResourceForm.Of(process).NamedKey, ct),
            Terms = [.. calendar.Defined.Select(term => new TermFacts(term.Key, term.Name, term.FirstDay, term.LastDay))],
            Grant = process.Start.Trigger switch
            {
                Triggers.RenewalDue => new(calendar.At(start).Start, calendar.At(start).Until),
                Triggers.GrantStarted =>
                    new(start, IsoDuration.Parse((string?)form.Answers[Length.Name]).AddTo(start), form.Answers[Superseded.Name] is true),
                _ => null,
            },
            EventsEnd = (await db.Events.AsNoTracking().Where(item => eventIds.Contains(item.Id)).ToListAsync(ct)).Max(item => item.EndsAt),
            Answers = typed.Where(each => fields.Any(field => field.Name == each.Key) && (!bySystem || each.Key == Sponsor.Name))
                .Where(each => each.Value.Any(value => value != "")).ToDictionary(each => each.Key, each => new TypedAnswer(each.Value)),
            Moves = moves,
        };
        var find = await store.SnapshotAsync(ct);
        var installed = new SimulatedSite(site, activities.Declarations, (name, values) => templates.Render(find(name), values).Subject);
        var run = Simulator.Play(process, scenario, installed);
        return (scenario with { Expect = Expectations.Of(run) }, run);
    }

    public string FormatStart(DateTimeOffset start) => TimeText.Input(start, site.TimeZone);

    private static IReadOnlyList<FormField> FieldsOf(ProcessModel process) => process.Start.Trigger switch
    {
        Triggers.RenewalDue => [ResourceField, Sponsor],
        Triggers.GrantStarted => [ResourceField, Length, Superseded],
        Triggers.MemberAdded => [ResourceField],
        _ => process.Start.Fields,
    };

    private async Task<TermCalendar> CalendarAsync(CancellationToken ct) =>
        new(await db.Terms.AsNoTracking().ToListAsync(ct), site.TimeZone);

    private async Task<IReadOnlyList<FieldOption>> AllResourcesAsync(ProcessModel process, CancellationToken ct) =>
        process.Start.Resource is { } key
            ? [new FieldOption(key, key)]
            : await db.Resources.Where(resource => resource.RetiredAt == null).OrderBy(resource => resource.Name)
                .Select(resource => new FieldOption(resource.Key, resource.Name)).ToListAsync(ct);

    /// <summary>A resource that no admin has added yet is taken to have no limits, so that a new workflow can be tried.</summary>
    private async Task<ResourceFacts> FactsOfAsync(string? key, CancellationToken ct) =>
        await db.Resources.AsNoTracking().SingleOrDefaultAsync(each => each.Key == key, ct) is not { } resource
            ? new ResourceFacts { Key = key }
            : await presenter.FactsOfAsync(resource, ct);
}
