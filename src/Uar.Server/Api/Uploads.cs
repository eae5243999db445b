using Microsoft.AspNetCore.Http.Features;
using Uar.Core.Platform.Api;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;

namespace Uar.Server.Api;

/// <summary>The files of a posted form, for the page and the API alike.</summary>
internal static class Uploads
{
    /// <summary>
    /// Raises the body limit; call it before the body is read. Twice the files' limit is allowed, so an oversized file gets a field error.
    /// </summary>
    public static void AllowFilesOf(this HttpContext context, IEnumerable<FormField> fields)
    {
        if (fields.Where(field => field.Type == FieldTypes.File).Sum(FormValidator.MostBytes) is > 0 and var bytes)
        {
            context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = ApiConventions.LargestBody
                + (2L * bytes);
        }
    }

    public static List<Upload> Files(this HttpRequest request) => request.HasFormContentType
        ? [.. request.Form.Files.Select(file => new Upload(file.Name, file.FileName, file.Length, file.OpenReadStream))]
        : [];
}
