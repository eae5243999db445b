using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Model;

namespace Uar.Server.Demo;

/// <summary>Fills a form in for a newcomer, with an address that has not asked before: a repeat would bring no mail.</summary>
public sealed class SampleAnswers(UarDb db, SiteSettings site)
{
    private static readonly string[] FirstNames = ["Robin", "Casey", "Jordan", "Morgan", "Quinn", "Taylor"];

    public async Task<IReadOnlyDictionary<string, string>> ForAsync(FormView form, CancellationToken ct)
    {
        var earlier = await db.Requests.CountAsync(ct);
        var (round, index) = Math.DivRem(earlier, FirstNames.Length);
        var mailbox = $"{FirstNames[index].ToLowerInvariant()}.newcomer{(round == 0 ? "" : round + 1)}";
        return form.Fields.ToDictionary(field => field.Name, field => field switch
        {
            { Name: "name" } => $"{FirstNames[index]} Newcomer",
            { Type: FieldTypes.Person, Role: { } role } => role,
            { Name: "institution" } => "Example College",
            { Type: FieldTypes.Email, Domain: MailDomains.Internal } when site.InternalDomains is [var domain, ..] => $"{mailbox}@{domain}",
            { Type: FieldTypes.Email } => $"{mailbox}@example.org",
            { Type: FieldTypes.LongText } => "Practice for the networking class.",
            _ => "",
        });
    }
}
