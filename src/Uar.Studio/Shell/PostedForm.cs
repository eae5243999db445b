using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Storage;

namespace Uar.Studio.Shell;

public static class PostedForm
{
    /// <summary>True when the browser itself vouches that one of our pages made the request.</summary>
    public static bool IsFromOwnPage(this HttpRequest request) => request.Headers["Sec-Fetch-Site"] == "same-origin";

    public static bool IsFromOtherSite(this HttpRequest request) =>
        request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site";

    /// <summary>The posted values, for filling in the form again. Null for anything but a POST, and for a post from another site.</summary>
    public static IFormCollection? Typed(this HttpRequest request) =>
        HttpMethods.IsPost(request.Method) && !request.IsFromOtherSite() ? request.HttpContext.Features.Get<IFormFeature>()?.Form : null;

    /// <summary>Takes the named lock, which is shared by all nodes, and holds it until the response has been sent.</summary>
    public static async Task LockAsync(this HttpContext http, string name) =>
        http.Response.RegisterForDisposeAsync(await http.RequestServices.GetRequiredService<Locks>().HoldAsync(name, http.RequestAborted));

    /// <summary>The posted fields as a workflow's form takes them.</summary>
    public static Dictionary<string, IReadOnlyList<string>> TypedAnswers(this HttpRequest request) =>
        (request.HasFormContentType ? request.Form : FormCollection.Empty)
        .ToDictionary(entry => entry.Key, IReadOnlyList<string> (entry) => [.. entry.Value.OfType<string>()]);
}
