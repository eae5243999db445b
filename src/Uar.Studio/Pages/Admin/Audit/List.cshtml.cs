using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Audit;

public sealed class ListModel(ListAuditEvents list, ExportAuditEvents export, VerifyAuditLog verify, AuditSeals seals, SiteSettings site)
    : StudioPage
{
    public const string Address = "/admin/audit";

    private static readonly string[] Filters = ["search", "type", "targetKind", "outcome", "actor", "targetId", "from", "until"];

    public static IEnumerable<Choice> Outcomes => [new("", "Any"), new("done", "Done"), new("failed", "Refused or failed")];

    public Paged<AuditEvent> Events { get; private set; } = new([], 0);

    public IReadOnlyList<Choice> Types { get; private set; } = [];

    public IReadOnlyList<Choice> Kinds { get; private set; } = [];

    public string? Checkpoint { get; private set; }

    public bool IsVerifying { get; private set; }

    public bool IsFiltered => Filters.Any(name => Asked(name).Length > 0);

    public string ExportAddress => Address + QueryString.Create("handler", "Export")
        .Add(QueryString.Create(Filters.Where(name => Asked(name).Length > 0).ToDictionary(name => name, string? (name) => Asked(name))));

    private AuditFilter Filter => new AuditFilter(Asked("type"), Asked("actor"), Asked("targetKind"), Asked("targetId"))
    {
        Search = Asked("search"),
        Succeeded = Asked("outcome") switch { "done" => true, "failed" => false, _ => null },
    }.During(Asked("from"), Asked("until"), site.TimeZone);

    public static string ActorOf(AuditEvent entry) =>
        entry.Actor ?? (entry.Channel == Core.Platform.Authorization.Channels.System ? "Uar" : "Not signed in");

    public string Asked(string name) => Request.Query[name].ToString();

    public async Task<IActionResult> OnGetExportAsync(CancellationToken ct)
    {
        var write = await export.OpenAsync(Filter, ct);
        await Results.Stream(write, ExportAuditEvents.ContentType, ExportAuditEvents.FileName).ExecuteAsync(HttpContext);
        return new EmptyResult();
    }

    public async Task<IActionResult> OnPostVerifyAsync(CancellationToken ct)
    {
        await verify.StartAsync(ct);
        return LocalRedirect($"{Address}?verifying=1");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Types = ChoicesOf("Any event", [.. await list.TypesInUseAsync(ct), Asked("type")]);
        Kinds = ChoicesOf("Anything", [.. Core.Platform.Authorization.Kinds.All, Asked("targetKind")]);
        (Checkpoint, IsVerifying) = (await seals.CheckpointAsync(ct), await seals.IsVerifyingAsync(ct));
        if (IsVerifying && Request.Query.ContainsKey("verifying"))
        {
            Response.Headers["Refresh"] = "2";
        }

        try
        {
            Events = await list.RunAsync(Filter, Paging.WithCappedCount(), ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            FormFaults.Of(HttpContext).Refusal = refusal;
            PageProblems.Answer(HttpContext, refusal);
        }
    }

    private static List<Choice> ChoicesOf(string any, IEnumerable<string> names) =>
        [new("", any), .. names.Where(name => name.Length > 0).Distinct()
            .Order(StringComparer.Ordinal).Select(name => new Choice(name, name))];
}
