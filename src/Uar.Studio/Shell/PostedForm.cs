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

    /// <summary>The posted fields as a workflow's form takes them.</summary>
    public static Dictionary<string, IReadOnlyList<string>> TypedAnswers(this HttpRequest request) =>
        (request.HasFormContentType ? request.Form : FormCollection.Empty)
        .ToDictionary(entry => entry.Key, IReadOnlyList<string> (entry) => [.. entry.Value.OfType<string>()]);
}
