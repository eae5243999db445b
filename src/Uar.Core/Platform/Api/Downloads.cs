using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Platform.Exports;

namespace Uar.Core.Platform.Api;

public static class Downloads
{
    public static PushStreamHttpResult AsDownload(this CsvFile file) =>
        TypedResults.Stream(file.WriteToAsync, CsvFile.ContentType, file.Name);
}
