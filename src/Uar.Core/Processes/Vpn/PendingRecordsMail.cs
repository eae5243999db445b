using System.Globalization;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Processes.Vpn;

/// <summary>Tells the faculty and the directors of new records, inside the caller's unit of work.</summary>
[Scoped]
public sealed class PendingRecordsMail(UnitOfWork work, SiteSettings site)
{
    public const string Template = "vpn-records-pending";
    public const int MostNamed = 100;

    private static readonly string[] Readers = [Roles.Faculty, Roles.Director];

    /// <param name="total">How many there are, when only the first are given.</param>
    public void Send(IReadOnlyList<VpnRecord> records, Principal admin, int? total = null)
    {
        var count = total ?? records.Count;
        var lines = records.Take(MostNamed)
            .Select(record => $"{record.Username}: {record.Name}, {record.Email ?? "no address"}, {record.Portal}");
        work.Enqueue(new MailAudience([.. Readers.Select(Audience.Role)], Template, RequestId: null)
        {
            Mailboxes = [.. Readers.SelectMany(role => site.RoleMailboxes[role])],
            Values = new() { ["addedBy"] = admin.Name, ["count"] = count.ToString(CultureInfo.InvariantCulture) },
            Lines = [.. count > MostNamed ? lines.Append($"and {count - MostNamed} more") : lines],
        });
    }
}
