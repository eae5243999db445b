using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Catalogue;

/// <summary>Parses and validates the audiences that an admin types, inside the caller's unit of work. Each must exist.</summary>
[Scoped]
public sealed class AudienceReader(UarDb db, IDirectory directory, AudienceNames names)
{
    /// <summary>The words whose people depend on the request. They are allowed only among approvers.</summary>
    public static readonly IReadOnlyList<string> OfRequests = [Who.Owners, Who.Sponsor, Who.Manager];

    /// <param name="stored">
    /// The audiences saved before. A username among them keeps its person, even if someone else has the name by now.
    /// </param>
    /// <param name="approves">True where <see cref="OfRequests"/> can be named too.</param>
    public async Task<List<string>> ReadAsync(
        IEnumerable<string?> typed, IEnumerable<string> stored, string field, bool approves, CancellationToken ct)
    {
        var (audiences, earlier) = (new List<string>(), await names.NameAsync([.. stored], ct));
        foreach (var entry in SaveResource.Entries([.. typed], field))
        {
            if (approves && OfRequests.Contains(entry))
            {
                audiences.Add(entry);
                continue;
            }

            // People type a username without picking its suggestion.
            var isUsername = Audience.Parse(entry) is null && !entry.Contains(':') && await names.HolderOfAsync(entry, ct) is not null;
            var audience = Audience.Parse(isUsername ? $"user:{entry}" : entry) ?? throw RefusalException.Invalid(
                field,
                $"'{entry}' is not role:NAME, user:NAME, group:DN or holds:RESOURCE{(approves ? ", nor owners, sponsor or manager" : "")}. "
                + $"The roles are: {string.Join(", ", Roles.All)}.");
            audiences.Add(
                earlier.Find(each => each.Written == audience && each.Stored != audience)?.Stored ?? await TieAsync(audience, field, ct));
        }

        return [.. audiences.Distinct()];
    }

    private async Task<string> TieAsync(string audience, string field, CancellationToken ct) => Audience.Split(audience) switch
    {
        ("user", var name) => await names.HolderOfAsync(name, ct) is { } person
            ? Audience.Person(person.Id)
            : throw RefusalException.Invalid(field, $"The directory has no user {name}."),
        ("group", var dn) when await directory.FindGroupAsync(dn, ct) is null =>
            throw RefusalException.Invalid(field, $"The directory has no group {dn}."),
        ("holds", var key) when await db.Resources.FindAsync([key], ct) is null =>
            throw RefusalException.Invalid(field, $"There is no resource with the key '{key}'."),
        _ => audience,
    };
}
