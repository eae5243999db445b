using Uar.Core.Access.Grants;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Instances;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Grants;

/// <param name="Length">Set when the end counts from the grant.</param>
public sealed record GrantPeriod(DateTimeOffset From, DateTimeOffset? Until, IsoDuration? Length)
{
    /// <summary>True when the diagram gives a duration of its own, such as the one asked for. Approvers can then only shorten it.</summary>
    public bool IsAskedAsDuration { get; init; }
}

/// <summary>Works out how long a request's access would last. Approvers are shown the same result that the grant gets.</summary>
[Scoped]
public sealed class GrantPeriods(RunExpressions expressions, SiteSettings site, TimeProvider clock)
{
    /// <summary>The period if the grant were made now; null when the diagram gives none that can be read.</summary>
    public GrantPeriod? Preview(Run run) => run.FindStep(ActivityNames.Grant) is { } node ? Preview(run, node) : null;

    public GrantPeriod? Preview(Run run, TaskNode grant)
    {
        try
        {
            return Of(run, expressions.InputsOf(run, grant));
        }
        catch (StepFailedException)
        {
            return null;
        }
    }

    /// <summary>The period that the step's inputs give, cut short by any end that an approver or an event has set.</summary>
    public GrantPeriod Of(Run run, IReadOnlyDictionary<string, string> inputs)
    {
        var now = clock.GetUtcNow();
        var from = now;
        if (inputs.TryGetValue("from", out var start) && !SiteTime.TryParseStart(start, site.TimeZone, out from))
        {
            throw new StepFailedException($"'{start}' is not a time from which access could start.");
        }

        from = new[] { from, now, run.Request.From ?? now }.Max();
        var drawn = inputs.GetValueOrDefault("until") switch
        {
            null => new GrantPeriod(from, run.Resource?.LatestEndFrom(from), null),
            var text when TypedDuration.TryParse(text, out var length) => new GrantPeriod(from, length.AddTo(from), length),
            var text when SiteTime.TryParseEnd(text, site.TimeZone, out var end) => new GrantPeriod(from, end, null),
            var text => throw new StepFailedException($"'{text}' is neither a time nor a duration."),
        };
        var period = drawn with { IsAskedAsDuration = drawn.Length is not null && !LeavesEndToApprovers(run) };
        if (IsoDuration.TryParse(run.Request.Length, out var shortened) && !(period.Until <= shortened.AddTo(from)))
        {
            period = period with { Until = shortened.AddTo(from), Length = shortened };
        }

        return run.Request.Until is { } latest && !(period.Until <= latest) ? period with { Until = latest, Length = null } : period;
    }

    /// <summary>The period for a grant that is made now.</summary>
    /// <exception cref="GrantRefusedException">It is over already, or longer than the resource allows.</exception>
    public GrantPeriod Require(Run run, IReadOnlyDictionary<string, string> inputs)
    {
        var (period, resource) = (Of(run, inputs), run.Resource!);
        if (period.Until <= period.From)
        {
            throw new GrantRefusedException($"its end, {site.Format(period.Until!.Value)}, has passed.");
        }

        return period.Until > resource.LatestEndFrom(period.From)
            ? throw new GrantRefusedException(
                $"'{resource.Key}' can be given for at most {IsoDuration.Parse(resource.LongestDuration!).Describe()}.")
            : period;
    }

    /// <summary>The period in words, to follow "Access": "for 4 hours", "until the end of 14 Mar 2027", "with no end date".</summary>
    public string? Describe(Run run)
    {
        var period = run.Grant is { } grant ? new GrantPeriod(grant.From, grant.Until ?? grant.OverdueSince, null) : Preview(run);
        var start = run.Request.From is { } from && period?.From == from
            ? run.Request.ExtendsGrantId is null ? $"from {site.Format(from)}, " : $"extended from {site.FormatEnd(from)}, "
            : null;
        return period switch
        {
            null => null,
            _ when period.Until < period.From => "called off before it began",
            { Length: { } length } => $"{start}for {length.Describe()}",
            { Until: { } until } => $"{start}until {site.FormatEnd(until)}",
            _ => $"{start}with no end date",
        };
    }

    /// <summary>The length that was asked for, in words, if an approver has shortened it.</summary>
    public string? ShortenedFrom(Run run)
    {
        var request = run.Request;
        var asked = run.Process.Start.Fields.Where(field => field.Type == FieldTypes.Duration)
            .Select(field => request.Answers.GetValueOrDefault(field.Name) as string).FirstOrDefault();
        if (!IsoDuration.TryParse(asked, out var length) || request.EventId is not null)
        {
            return null;
        }

        var from = request.From ?? run.Grant?.From ?? clock.GetUtcNow();
        var given = IsoDuration.TryParse(request.Length, out var shorter) ? shorter.AddTo(from) : request.Until;

        // The length of an extension is rounded up to whole seconds.
        return given < length.AddTo(from).AddSeconds(-1) ? length.Describe() : null;
    }

    private static bool LeavesEndToApprovers(Run run) =>
        run.FindStep(ActivityNames.Grant)?.Inputs.GetValueOrDefault("until")?.Contains("request.until", StringComparison.Ordinal) == true;
}
