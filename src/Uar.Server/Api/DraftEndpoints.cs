using System.Net.Mime;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Api;
using Uar.Core.Processes.Definitions;
using Uar.Workflows.Checking;
using Uar.Workflows.Reading;

namespace Uar.Server.Api;

public sealed class DraftEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("").WithTags("Workflows");
        routes.MapGet("/workflows/{key}/draft", OpenAsync).WithSummary("Get a workflow's draft, else its latest version");
        TakesFile(routes.MapPut("/workflows/{key}/draft", SaveAsync)).WithSummary("Save the BPMN file in the body as the draft")
            .WithDescription("Name the revision that you have seen, or 0 to begin a draft. A stale one gets 409.");
        routes.MapDelete("/workflows/{key}/draft", DiscardAsync).WithSummary("Discard the draft");
        routes.MapPost("/workflows/{key}/draft/publish", PublishAsync).WithSummary("Publish the draft")
            .WithDescription("A faulty draft gets 400 with its findings; one that began before the latest version gets 409.");
        TakesFile(routes.MapPost("/workflows/check", CheckAsync)).WithSummary("List the findings of the BPMN file in the body");
        TakesFile(routes.MapPost("/workflows/read", ReadAsync)).WithSummary("Decode the BPMN file in the body")
            .WithDescription("An unreadable file gets 400, with the line and column of its fault.");
        routes.MapGet("/workflow-vocabulary", VocabularyAsync).WithSummary("List the activities and names that a workflow can use");
    }

    private static RouteHandlerBuilder TakesFile(RouteHandlerBuilder route) =>
        route.WithMetadata(new RequestSizeLimitAttribute(BpmnReader.MostBytes)).Accepts<Stream>(MediaTypeNames.Application.Xml, "*/*");

    private static async Task<byte[]> FileOfAsync(HttpRequest request, CancellationToken ct)
    {
        using var file = new MemoryStream();
        await request.Body.CopyToAsync(file, ct);
        return file.ToArray();
    }

    private static async Task<DraftView> OpenAsync(string key, Drafts drafts, CancellationToken ct)
    {
        var draft = await drafts.OpenAsync(key, ct);
        return new DraftView(BpmnReader.TextOf(draft.File), draft.Revision, draft.BasedOn, draft.Latest, draft.EditedBy, draft.EditedAt);
    }

    private static async Task<SavedDraft> SaveAsync(
        string key, int revision, int? basedOn, HttpRequest request, Drafts drafts, CancellationToken ct)
    {
        var draft = await drafts.SaveAsync(key, await FileOfAsync(request, ct), revision, basedOn, ct);
        return new SavedDraft(draft.Revision, draft.BasedOn, draft.Latest);
    }

    private static async Task<Done> DiscardAsync(string key, int revision, Drafts drafts, CancellationToken ct)
    {
        await drafts.DiscardAsync(key, revision, ct);
        return new Done("The draft is discarded.");
    }

    private static async Task<PublishedDraft> PublishAsync(string key, Publication body, Drafts drafts, CancellationToken ct) =>
        new(key, (await drafts.PublishAsync(key, body.Revision, body.Note, ct)).Number);

    private static async Task<CheckedWorkflow> CheckAsync(HttpRequest request, InspectWorkflowFile inspect, CancellationToken ct) =>
        new(await inspect.CheckAsync(await FileOfAsync(request, ct), ct));

    private static async Task<DecodedWorkflow> ReadAsync(HttpRequest request, InspectWorkflowFile inspect, CancellationToken ct) =>
        await inspect.ReadAsync(await FileOfAsync(request, ct), ct);

    private static Task<VocabularyView> VocabularyAsync(ViewVocabulary view, CancellationToken ct) => view.RunAsync(ct);

    private sealed record CheckedWorkflow(IReadOnlyList<Finding> Findings);

    private sealed record DraftView(string Xml, int Revision, int BasedOn, int Latest, string? EditedBy, DateTimeOffset EditedAt);

    private sealed record SavedDraft(int Revision, int BasedOn, int Latest);

    private sealed record Publication(int Revision, string? Note);

    private sealed record PublishedDraft(string Key, int Version);
}
