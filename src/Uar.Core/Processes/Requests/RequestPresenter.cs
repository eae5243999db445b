using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Sponsorship;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Requests;

public sealed record RequestSummary(
    string Id,
    string Workflow,
    string Status,
    string StatusText,
    string Name,
    string? Email,
    string? Username,
    string? Resource,
    string? ResourceName,
    DateTimeOffset CreatedAt,
    DateTimeOffset? VerifiedAt,
    DateTimeOffset? ClosedAt,
    string? EventId,
    bool LinksProfile,
    bool IsRenewal,
    string? AskedBy);

/// <param name="Download">The address of a file.</param>
public sealed record AnswerLine(string Field, string Label, string Text, string? Download = null);

/// <param name="Title">The workflow's name.</param>
/// <param name="Period">The period in words, such as "for 4 hours" or "with no end date". Null when the workflow grants nothing.</param>
/// <param name="Answers">What the form held, besides the name, address and resource that the summary shows.</param>
public sealed record RequestDetails(RequestSummary Summary, string Title, int Version, string? Period, IReadOnlyList<AnswerLine> Answers)
{
    /// <summary>Set when someone else asked for the requester.</summary>
    public string? AskedBy { get; init; }

    /// <summary>The length that was asked for, in words, if an approver has shortened it.</summary>
    public string? ShortenedFrom { get; init; }
}

/// <summary>Puts requests into the shape that pages, mails and the API show.</summary>
[Scoped]
public sealed class RequestPresenter(UarDb db, DefinitionStore definitions, GrantPeriods periods, HiddenRequester hiddenRequester)
{
    public async Task<Func<Request, RequestSummary>> SummarizerAsync(CancellationToken ct)
    {
        var names = await db.ResourceNamesAsync(ct);
        var hidden = await hiddenRequester.ForCallerAsync(ct);
        return request => Summarize(request, names.GetValueOrDefault(request.ResourceKey ?? ""), hidden(request));
    }

    public async Task<RequestDetails> DetailAsync(Run run, CancellationToken ct)
    {
        var (answers, lines) = (run.Request.Answers, new List<AnswerLine>());
        var form = await FormOfAsync(run, ct);
        var address = Triggers.TakesAddress(form.Start.Trigger) ? ViewForms.AddressField(form) : null;
        foreach (var field in form.Start.Fields)
        {
            var inSummary = field == address || field.Type == FieldTypes.Resource
                || (form.Start.Trigger == Triggers.PublicForm && field.Name == "name");
            if (!inSummary && await TextOfAsync(field, answers.GetValueOrDefault(field.Name), ct) is { Length: > 0 } text)
            {
                var isFile = field.Type == FieldTypes.File && run.Request.RenewsGrantId is null;
                lines.Add(new AnswerLine(field.Name, field.Label, text, isFile ? $"/requests/{run.Request.Id}/files/{field.Name}" : null));
            }
        }

        if (answers.GetValueOrDefault(Request.Justification) is string why && !lines.Exists(line => line.Field == Request.Justification))
        {
            lines.Add(new AnswerLine(Request.Justification, "Justification", why));
        }

        var summary = Summarize(run.Request, run.Resource?.Name, await hiddenRequester.IsHiddenAsync(run.Request, ct));
        return new RequestDetails(summary, run.Process.Name, run.Definition.Number, periods.Describe(run), lines)
        {
            AskedBy = run.Request.AskedBy,
            ShortenedFrom = periods.ShortenedFrom(run),
        };
    }

    /// <summary>The workflow whose form labels the answers. A renewal has no form, so it uses that of the original request.</summary>
    private async Task<ProcessModel> FormOfAsync(Run run, CancellationToken ct)
    {
        var first = run.Request;
        while (first.RenewsGrantId is { } renewed)
        {
            var requestId = db.Grants.Where(grant => grant.Id == renewed).Select(grant => grant.RequestId);
            first = await db.Requests.AsNoTracking().SingleAsync(request => requestId.Contains(request.Id), ct);
        }

        if (first == run.Request)
        {
            return run.Process;
        }

        // A request that was imported finished has no instance.
        var version = await db.Instances.Where(each => each.RequestId == first.Id && each.GrantId == null)
            .Select(each => each.VersionId).FirstOrDefaultAsync(ct);
        return (version is null ? await definitions.FindLatestAsync(first.Workflow, ct) : await definitions.GetAsync(version, ct))?.Process
            ?? run.Process;
    }

    private static RequestSummary Summarize(Request request, string? resourceName, bool hidden) => new(
        request.Id, request.Workflow, request.Status, RequestStatus.Describe(request.Status),
        hidden ? HiddenRequester.NameOf(request) : request.Name, hidden ? null : request.Email, hidden ? null : request.Username,
        request.ResourceKey, request.Title(resourceName), request.CreatedAt, request.VerifiedAt, request.ClosedAt,
        request.EventId, request.LinksProfile, request.RenewsGrantId is not null, request.AskedBy);

    private async Task<string?> TextOfAsync(FormField field, object? value, CancellationToken ct)
    {
        if (value is List<object?> chosen)
        {
            var ids = chosen.OfType<string>().ToList();
            return string.Join(
                ", ",
                await db.Events.Where(item => ids.Contains(item.Id)).OrderBy(item => item.Name).Select(item => item.Name).ToListAsync(ct));
        }

        return value switch
        {
            bool ticked => ticked ? "Yes" : "No",
            string length when field.Type == FieldTypes.Duration => IsoDuration.Parse(length).Describe(),
            string text => field.Options.FirstOrDefault(option => option.Value == text)?.Label ?? text,
            _ => Convert.ToString(value, CultureInfo.InvariantCulture),
        };
    }
}
