using System.Net.Mime;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Workflows.Reading;

namespace Uar.Server.Api;

public sealed class WorkflowEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("").WithTags("Workflows");
        routes.MapGet("/workflows", ListAsync).WithSummary("List the workflows");
        routes.MapGet("/workflows/{key}", ShowAsync).WithSummary("Show a workflow and its versions");
        routes.MapGet("/workflows/{key}/versions/{number:int}", DownloadAsync).WithSummary("Get a version's BPMN file")
            .Produces<Stream>(contentType: MediaTypeNames.Application.Xml);
        routes.MapPatch("/workflows/{key}", ChangeAsync).WithSummary("Retire a workflow, or put it back into use");
        routes.MapDelete(
            "/workflows/{key}", (string key, RetireWorkflow retire, CancellationToken ct) => ChangeAsync(key, new(true), retire, ct))
            .WithSummary("Retire a workflow. Its versions stay, and its waiting requests go on");
        routes.MapPost("/workflows", PublishAsync).WithSummary("Publish the BPMN file in the body")
            .WithDescription("A faulty file gets 400 with its findings. The latest version's own bytes make no new version.")
            .WithMetadata(new RequestSizeLimitAttribute(BpmnReader.MostBytes))
            .Accepts<Stream>(MediaTypeNames.Application.Xml, "*/*");
    }

    private static Task<Paged<WorkflowSummary>> ListAsync([AsParameters] Paging paging, ViewWorkflows view, CancellationToken ct) =>
        view.ListAsync(paging, ct);

    private static Task<WorkflowDetails> ShowAsync(string key, ViewWorkflows view, CancellationToken ct) => view.ShowAsync(key, ct);

    // An attachment, so that no browser draws an owner's XML as a page of this site.
    private static async Task<FileContentHttpResult> DownloadAsync(string key, int number, ViewWorkflows view, CancellationToken ct) =>
        TypedResults.File(await view.FileAsync(key, number, ct), MediaTypeNames.Application.Xml, $"{key}-{number}.bpmn");

    private static async Task<Created<PublishedVersion>> PublishAsync(
        string? note, HttpRequest request, PublishWorkflow publish, CancellationToken ct)
    {
        using var file = new MemoryStream();
        await request.Body.CopyToAsync(file, ct);
        var version = await publish.RunAsync(file.ToArray(), note, ct);
        return TypedResults.Created(
            $"{ApiConventions.Prefix}/workflows/{Uri.EscapeDataString(version.Key)}/versions/{version.Number}",
            new PublishedVersion(version.Key, version.Number, version.Hash, version.PublishedAt));
    }

    private static async Task<Done> ChangeAsync(string key, WorkflowChanges body, RetireWorkflow retire, CancellationToken ct)
    {
        await retire.RunAsync(key, body.Retired ?? throw RefusalException.Invalid("retired", "Give retired as true or false."), ct);
        return new Done(body.Retired == true ? "The workflow is retired." : "The workflow is in use.");
    }

    private sealed record WorkflowChanges(bool? Retired);

    private sealed record PublishedVersion(string Key, int Version, string Hash, DateTimeOffset PublishedAt);
}
