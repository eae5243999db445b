using System.Diagnostics;
using OpenTelemetry;

namespace Uar.Server.Telemetry;

/// <summary>
/// A query holds a link's token, and a webhook's secret is its path. So a span keeps only the route of a request that came in, and
/// the origin of one that went out.
/// </summary>
internal sealed class WithoutUrls : BaseProcessor<Activity>
{
    public override void OnEnd(Activity data)
    {
        data.SetTag("url.path", null).SetTag("url.query", null);
        if (data.GetTagItem("url.full") is { } full)
        {
            data.SetTag(
                "url.full", Uri.TryCreate(full.ToString(), UriKind.Absolute, out var url) ? $"{url.Scheme}://{url.Authority}/" : null);
        }
    }
}
