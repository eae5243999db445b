using Microsoft.AspNetCore.Http;
using Uar.Core.Platform.Errors;

namespace Uar.Studio.Shell;

/// <summary>Why the posted form came back. Fields show their own message, and the layout sums them up.</summary>
public sealed class FormFaults
{
    public RefusalException? Refusal { get; set; }

    /// <summary>By name. A page is drawn before its layout, so the summary can link to every field.</summary>
    public Dictionary<string, (string Id, string Label)> DrawnFields { get; } = [];

    public static FormFaults Of(HttpContext http) => (FormFaults)(http.Items[typeof(FormFaults)] ??= new FormFaults());
}
