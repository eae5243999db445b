using System.Globalization;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Sponsorship;

public sealed record SponsorMatch(string Username, string Name);

/// <summary>Suggests people whom the caller could name as their sponsor.</summary>
[Scoped]
public sealed class FindSponsors(Gate gate, IRateLimits limits, AudienceMembers members)
{
    public const int MostMatches = 10;

    private static readonly RateLimit ByAccount = new("sponsors-account", 120, TimeSpan.FromMinutes(1));

    /// <param name="query">Words that the name or the username must hold, in any order, case and accents aside.</param>
    public async Task<Paged<SponsorMatch>> RunAsync(string? query, CancellationToken ct)
    {
        var asker = await gate.RequireAsync(Actions.View, Target.All(Kinds.Form), ct);
        var words = UserText.Optional(query, "q", 100)?.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries) ?? [];
        await limits.CountAsync(ByAccount, asker.DirectoryId, ct);

        var matches = (await members.OfAsync([Audience.Role(Roles.Sponsor)], ct))
            .Where(person => !asker.Is(person.PersonId) && words.All(word => Holds($"{person.Name} {person.Username}", word)))
            .OrderByDescending(person => words.Contains(person.Username, StringComparer.OrdinalIgnoreCase))
            .ThenBy(person => person.Name, StringComparer.InvariantCultureIgnoreCase)
            .Select(person => new SponsorMatch(person.Username, person.Name)).ToList();
        return new Paged<SponsorMatch>([.. matches.Take(MostMatches)], matches.Count);
    }

    private static bool Holds(string text, string word) =>
        CultureInfo.InvariantCulture.CompareInfo.IndexOf(text, word, CompareOptions.IgnoreCase | CompareOptions.IgnoreNonSpace) >= 0;
}
