using System.Diagnostics;
using Microsoft.Net.Http.Headers;

namespace Uar.Server.Telemetry;

/// <summary>
/// Reads <c>traceparent</c> from a cookie, which the page's script sets on submit because a plain form cannot send a header.
/// </summary>
internal sealed class FormPostPropagator : DistributedContextPropagator
{
    private const string Cookie = "traceparent";

    private readonly DistributedContextPropagator _standard = CreateDefaultPropagator();

    public override IReadOnlyCollection<string> Fields => _standard.Fields;

    public override void Inject(Activity? activity, object? carrier, PropagatorSetterCallback? setter) =>
        _standard.Inject(activity, carrier, setter);

    public override IEnumerable<KeyValuePair<string, string?>>? ExtractBaggage(object? carrier, PropagatorGetterCallback? getter) => null;

    public override void ExtractTraceIdAndState(
        object? carrier, PropagatorGetterCallback? getter, out string? traceId, out string? traceState)
    {
        _standard.ExtractTraceIdAndState(carrier, getter, out traceId, out traceState);
        if (traceId is null && carrier is IHeaderDictionary { ContentType.Count: > 0 } headers
            && CookieHeaderValue.TryParseList(headers.Cookie.OfType<string>().ToList(), out var cookies)
            && cookies.FirstOrDefault(cookie => cookie.Name == Cookie)?.Value.Value is { } parent
            && ActivityContext.TryParse(parent, null, out _))
        {
            traceId = parent;
        }
    }
}
