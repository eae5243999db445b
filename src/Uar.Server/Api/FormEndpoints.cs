using System.Net.Mime;
using System.Text.Json;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Access.Policies;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;

namespace Uar.Server.Api;

public sealed class FormEndpoints : IEndpoints
{
    private const string TokenField = "turnstileToken";
    private const int LongestToken = 2048;
    private const int EscapedCharacterBytes = 6;
    private const int QuotesAndCommaBytes = 8;

    private static readonly SortKeys<FormSummary> SortKeys = new() { ["key"] = form => form.Key, ["title"] = form => form.Title };

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/forms").WithTags("Forms");
        routes.MapGet("", ListAsync).WithSummary("List the forms");
        routes.MapGet("/{key}", ShowAsync).WithSummary("Describe a form's fields, with today's options")
            .WithDescription("With a resource, it also has the agreement of that one, and what keeps the caller from asking for it.");
        routes.MapPost("/{key}", SubmitAsync).AllowStrangers(ApiConventions.LargestBody)
            .Accepts<Dictionary<string, FieldValue>>(MediaTypeNames.Application.Json, MediaTypeNames.Multipart.FormData)
            .WithSummary("Ask for access")
            .WithDescription($"The body holds the form's fields by name. A public form also takes {TokenField}, and needs no sign-in. "
                + "Others take for, a username, and from, a later start. A form with a file is sent as multipart/form-data.");
    }

    private static async Task<Paged<FormSummary>> ListAsync([AsParameters] Paging paging, ViewForms forms, CancellationToken ct) =>
        paging.ReadFromTheTop().Apply(await forms.ListAsync(ct), SortKeys);

    private static async Task<FormAnswer> ShowAsync(string key, string? resource, ViewForms forms, CancellationToken ct)
    {
        var form = await forms.ShowAsync(key, resource, ct);
        var summary = form.Summary;
        return new FormAnswer(
            summary.Key, summary.Title, summary.Description, summary.IsPublic, form.IsClosed, form.Fields, form.Obstacles);
    }

    /// <summary>Reads the body itself, because the form decides how large it may be.</summary>
    private static async Task<Created<SubmissionAnswer>> SubmitAsync(
        string key, HttpContext context, Csrf csrf, ViewForms forms, SubmitRequest submit, CancellationToken ct)
    {
        if (!await forms.IsPublicAsync(key, ct))
        {
            csrf.Require(context);
        }
        else if (context.Request.ContentLength is null or > ApiConventions.LargestPublicBody)
        {
            var needed = LongestToken + (await forms.ShowAsync(key, ct)).Fields.Sum(BytesFor);
            context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize =
                Math.Clamp(needed, ApiConventions.LargestPublicBody, ApiConventions.LargestBody);
        }

        var process = await forms.ProcessOfAsync(key, ct);
        var typed = await ReadAsync(context, process.Start.Fields, ct);
        var files = context.Request.Files();
        string[] known =
            [TokenField, Agreement.Field, .. SubmitRequest.FurtherFieldsOf(process), .. process.Start.Fields.Select(field => field.Name)];
        if (typed.Keys.Concat(files.Select(file => file.Field)).Except(known).FirstOrDefault() is { } unknown)
        {
            throw RefusalException.Invalid(unknown, $"This form has no field {unknown}. Check its spelling.");
        }

        var submission = await submit.RunAsync(key, typed, files, typed.GetValueOrDefault(TokenField) is [var token] ? token : null, ct);
        return TypedResults.Created((string?)null, new SubmissionAnswer(submission.RequestId));
    }

    private static long BytesFor(FormField field) => field.Name.Length + QuotesAndCommaBytes + field.Type switch
    {
        FieldTypes.Text or FieldTypes.LongText => (long)FormValidator.MostCharacters(field) * EscapedCharacterBytes,
        FieldTypes.Events => field.Options.Sum(option => option.Value.Length + QuotesAndCommaBytes),
        _ => FormValidator.MostCharacters(field),
    };

    private static async Task<Dictionary<string, IReadOnlyList<string>>> ReadAsync(
        HttpContext context, IReadOnlyList<FormField> fields, CancellationToken ct)
    {
        if (!context.Request.HasFormContentType || !fields.Any(field => field.Type == FieldTypes.File))
        {
            return (await ReadJsonAsync(context.Request, ct)).ToDictionary(field => field.Key, field => field.Value?.Texts ?? []);
        }

        context.AllowFilesOf(fields);
        try
        {
            await context.Request.ReadFormAsync(ct);
            return context.Request.TypedAnswers();
        }
        catch (Exception error) when (error is InvalidDataException or (IOException and not BadHttpRequestException))
        {
            throw new RefusalException(RefusalKind.Invalid, "The body cannot be read as multipart/form-data.", error);
        }
    }

    private static async Task<Dictionary<string, FieldValue?>> ReadJsonAsync(HttpRequest request, CancellationToken ct)
    {
        if (!request.HasJsonContentType())
        {
            throw new BadHttpRequestException("The body is not JSON.", StatusCodes.Status415UnsupportedMediaType);
        }

        try
        {
            return await JsonSerializer.DeserializeAsync<Dictionary<string, FieldValue?>>(request.Body, cancellationToken: ct)
                ?? throw new JsonException();
        }
        catch (JsonException error)
        {
            throw new BadHttpRequestException("The body cannot be read.", error);
        }
    }

    private sealed record FormAnswer(
        string Key, string Title, string? Description, bool IsPublic, bool IsClosed, IReadOnlyList<FormField> Fields,
        IReadOnlyList<Obstacle> Obstacles);

    private sealed record SubmissionAnswer(string RequestId);
}
