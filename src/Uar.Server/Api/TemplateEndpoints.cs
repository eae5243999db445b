using Uar.Core.Platform.Api;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Mail.Editing;

namespace Uar.Server.Api;

public sealed class TemplateEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/templates").WithTags("Mail templates");
        routes.MapGet("", ListAsync).WithSummary("List the mail templates");
        routes.MapGet("/{name}", (string name, ViewTemplates view, CancellationToken ct) => view.OneAsync(name, ct))
            .WithSummary("Read a mail template");
        routes.MapPut("/{name}", SaveAsync).WithSummary("Add a mail template, or change the version that was read");
        routes.MapDelete("/{name}", DropAsync).WithSummary("Go back to the shipped text, or delete an added template");
        routes.MapGet("/{name}/variables", VariablesAsync).WithSummary("List what a mail template can read");
        routes.MapPost("/{name}/preview", PreviewAsync).WithSummary("Render a text with sample data, without saving it");
    }

    private static async Task<Paged<TemplateView>> ListAsync([AsParameters] Paging paging, ViewTemplates view, CancellationToken ct) =>
        paging.ReadFromTheTop().Apply(await view.ListAsync(ct), new SortKeys<TemplateView> { ["name"] = template => template.Name });

    private static async Task<Paged<MailVariable>> VariablesAsync(
        string name, [AsParameters] Paging paging, ViewTemplates view, CancellationToken ct) =>
        paging.ReadFromTheTop()
            .Apply(await view.VariablesAsync(name, ct), new SortKeys<MailVariable> { ["name"] = variable => variable.Name });

    private static async Task<TemplateView> SaveAsync(
        string name, TemplateInput body, SaveTemplate save, ViewTemplates view, CancellationToken ct)
    {
        await save.RunAsync(name, body, ct);
        return await view.OneAsync(name, ct);
    }

    private static async Task<Done> DropAsync(string name, string? version, DropTemplate drop, CancellationToken ct) =>
        new(await drop.RunAsync(name, version, ct));

    private static Task<RenderedMail> PreviewAsync(string name, TemplateInput body, PreviewTemplate preview, CancellationToken ct) =>
        preview.RunAsync(name, body, ct);
}
