using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using Uar.Core.Platform.Audit;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Audit;

public sealed class DetailsModel(ListAuditEvents list) : StudioPage
{
    // Razor escapes the result, so the JSON can keep its accents.
    private static readonly JsonSerializerOptions Readable = new()
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public AuditDetail Detail { get; private set; } = null!;

    public static string Indented(string json) => JsonSerializer.Serialize(AuditCloudEvents.ValueOf(json), Readable);

    protected override async Task LoadAsync(CancellationToken ct) => Detail =
        await list.ShowAsync(long.Parse((string)RouteData.Values["id"]!, CultureInfo.InvariantCulture), ct);
}
