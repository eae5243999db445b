using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.Reports;

/// <param name="Resource">The resource's key.</param>
/// <param name="Search">A part of the holder's name, address or username.</param>
/// <param name="Direct">True: only grants made outside any workflow. False: only the others.</param>
public sealed record ReportFilter(string? Resource = null, string? Search = null, bool? Direct = null)
{
    private static readonly List<GrantState> States = [.. Enum.GetValues<GrantState>()];

    /// <summary>A grant that was revoked before it began gave nobody access, so it is left out.</summary>
    internal async Task<IQueryable<Grant>> GrantsInAsync(UarDb db, CancellationToken ct)
    {
        // Naming every state lets a search by the end use its index, which starts with the state.
        var grants = db.Grants.Where(grant => grant.Until == null || grant.From < grant.Until)
            .Where(grant => EF.Constant(States).Contains(grant.State));
        if (UserText.Optional(Resource, "resource", 200) is { } key)
        {
            // A mistyped key must not read as "nobody had access".
            grants = await db.Resources.AnyAsync(resource => resource.Key == key, ct)
                ? grants.Where(grant => grant.ResourceKey == key)
                : throw RefusalException.Invalid("resource", $"There is no resource '{key}'.");
        }

        if (UserText.Optional(Search, "search", 200)?.ToLowerInvariant() is { } part)
        {
            var matching = await db.IdsOfPeopleMatchingAsync(part, ct);
            grants = grants.Where(grant => matching.Contains(grant.PersonId));
        }

        return Direct is { } direct ? grants.Where(grant => grant.IsDirect == direct) : grants;
    }
}
