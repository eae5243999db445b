using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Uar.Studio.Shell;

public static class PostedForm
{
    /// <summary>True when the browser itself vouches that one of our pages made the request.</summary>
    public static bool IsFromOwnPage(this HttpRequest request) => request.Headers["Sec-Fetch-Site"] == "same-origin";

    public static bool IsFromOtherSite(this HttpRequest request) =>
        request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site";

    /// <summary>What to fill a form in with again. Null without a post, and for one from another site, which nobody typed.</summary>
    public static IFormCollection? Typed(this HttpRequest request) =>
        HttpMethods.IsPost(request.Method) && !request.IsFromOtherSite() ? request.HttpContext.Features.Get<IFormFeature>()?.Form : null;
}
