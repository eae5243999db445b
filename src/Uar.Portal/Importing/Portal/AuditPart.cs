using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing.Portal;

/// <summary>The portal's log, signed like our own events. The server seals them into the chain.</summary>
internal sealed class AuditPart(UarDb db, AuditKeys keys) : IPortalPart
{
    /// <summary>By the portal's target type or category, in lower case. Any other category is a kind of its own.</summary>
    private static readonly Dictionary<string, string> KindsByName = new()
    {
        ["accessrequest"] = Kinds.Request,
        ["access_request"] = Kinds.Request,
        ["accountlifecycleaction"] = Kinds.Lifecycle,
        ["auth"] = Kinds.Session,
        ["logs"] = Kinds.Audit,
        ["navigation"] = Kinds.Studio,
        ["notification"] = Kinds.Banner,
        ["support"] = Kinds.Ticket,
        ["sync_status"] = Kinds.Drift,
        ["user"] = Kinds.Account,
    };

    public int Order => 900;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await foreach (var rows in portal.NewRowsAsync("AuditLog", ct))
        {
            rows.Select(EventOf).ToList().ForEach(db.Append);
        }
    }

    private AuditEvent EventOf(PortalRow row)
    {
        var uncut = new Dictionary<string, string>();
        var category = row.Key("category");
        var entry = new AuditEvent
        {
            Uid = row.Id,

            // Dots are replaced so that no imported event can pass for one of Uar's own types, on which reports rely.
            Type = Indexed("action", row.Text("action").Replace('.', '_')),
            At = row.CreatedAt,
            Actor = row.Lower("username") is { } username ? Indexed("username", username) : null,
            TargetKind = KindsByName.GetValueOrDefault(row.Key("targetType")) ?? KindsByName.GetValueOrDefault(category, category),
            TargetId = Indexed("targetId", row.TextOrNull("targetId") ?? "*"),
            After = StoredJson.Write(new ImportedFacts(
                row.Flag("success"), OldSecrets.Text(row.TextOrNull("errorMessage")),
                row.TextOrNull("category"), row.TextOrNull("targetType"),
                row.TextOrNull("userAgent"), OldSecrets.Json(row.TextOrNull("details")), uncut.Count > 0 ? uncut : null)),
            Channel = Channels.Imported,
            Address = row.TextOrNull("ipAddress"),
        };
        entry.Signature = keys.SignatureOf(entry);
        return entry;

        string Indexed(string column, string value)
        {
            var text = OldSecrets.Text(value)!;
            if (text.Length > PortalRows.LongestKey)
            {
                uncut[column] = text;
            }

            return PortalRows.Cut(text);
        }
    }
}
