using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Exports;

namespace Uar.Server.Api;

internal static class Downloads
{
    public static PushStreamHttpResult AsDownload(this CsvFile file) => TypedResults.Stream(file.WriteToAsync, CsvFile.ContentType, file.Name);
}
