using Microsoft.AspNetCore.Http;
using Uar.Core.Platform.Errors;

namespace Uar.Studio.Shell;

/// <summary>The errors of a refused form post. Each field shows its own message, and the layout shows a summary.</summary>
public sealed class FormFaults
{
    public RefusalException? Refusal { get; set; }

    /// <summary>The rendered fields, by name. A page is rendered before its layout, so the error summary can link to every field.</summary>
    public Dictionary<string, (string Id, string Label)> DrawnFields { get; } = [];

    public static FormFaults Of(HttpContext http) => (FormFaults)(http.Items[typeof(FormFaults)] ??= new FormFaults());
}
