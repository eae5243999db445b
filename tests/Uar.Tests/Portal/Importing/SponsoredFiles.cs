using System.Text;
using System.Text.Json;
using Uar.Core.Processes.Requests;
using Uar.Portal.Importing.Sponsored;

namespace Uar.Tests.Portal.Importing;

/// <summary>Documents in the shapes of the sponsorship system.</summary>
internal static class SponsoredFiles
{
    public const string Error =
        """{"_id":{"$oid":"5ca24c1e0000000000000e01"},"time":"2019-04-01T00:00:00Z","message":"timed out","stack":"at send"}""";

    public static ExportFile FileOf(string name, params string[] lines) => new(name, Encoding.UTF8.GetBytes(string.Join('\n', lines)));

    public static string IdOf(int number) => $"5ca24c1e{number:x16}";

    public static string Quarter(string season, int year, string start, string end, bool notice = false, bool reminder = false) =>
        JsonSerializer.Serialize(
            new { season, year = $"{year}", start, end, next = new { season = "fall", year = "2099" }, renewals = new { notice, reminder } });

    /// <summary>Asked at nine on the day, and answered at ten.</summary>
    public static string Request(
        int number, string user, string quarter, string day, string status = "approved", string sponsor = "sponsor") =>
        JsonSerializer.Serialize(new
        {
            _id = new Dictionary<string, string> { ["$oid"] = IdOf(number) },
            submitter = new { name = user, sunetid = user, address = "192.0.2.7" },
            faculty = new { name = "The sponsor", sunetid = sponsor },
            user = new
            {
                name = user.ToUpperInvariant(),
                sunetid = user,
                dept = "Finance",
                rank = "Postdoc",
                contact = $"{user}@example.edu",
            },
            request = new { time = $"{day}T09:00:00Z", quarter, description = "Order books", ifsAccess = "/ifs/books", other = "" },
            status,
            history = new[]
            {
                new { @event = "request-received", time = $"{day}T09:00:00Z", user = (string?)null },
                new { @event = "email-notified-sponsor", time = $"{day}T09:00:05Z", user = (string?)null },
                new { @event = status == "pending" ? "request-viewed" : $"request-{status}", time = $"{day}T10:00:00Z", user = (string?)sponsor },
            },
        });
}
