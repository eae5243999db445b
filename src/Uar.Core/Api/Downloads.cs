using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Exports;

namespace Uar.Core.Api;

public static class Downloads
{
    public static PushStreamHttpResult AsDownload(this CsvFile file) => TypedResults.Stream(file.WriteToAsync, CsvFile.ContentType, file.Name);
}
