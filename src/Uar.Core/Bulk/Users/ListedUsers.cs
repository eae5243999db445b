using System.Security.Cryptography;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;
using Uar.Core.Site.Settings;

namespace Uar.Core.Bulk.Users;

/// <summary>Brings the stored rows in line with one whole reading of the directory.</summary>
[Scoped]
public sealed class ListedUsers(UarDb db, UnitOfWork work, PersonMatcher matcher, PartsInUse parts, SiteSettings site, TimeProvider clock)
{
    private const int RowsAtOnce = 500;
    private const int MostSuggestions = 1000;

    private readonly Dictionary<string, string> _groupNames = [];

    /// <returns>The folder and group names that the list's filters suggest.</returns>
    public async Task<(List<string> Folders, List<string> Groups)> ReplaceAsync(
        IReadOnlyList<DirectoryAccount> accounts, CancellationToken ct)
    {
        var drift = (await db.Drifts.AsNoTracking().ToListAsync(ct)).ToLookup(each => each.DirectoryId);
        var adoptions = (await db.SyncRows.Where(row => row.State == BatchRowState.Done || row.State == BatchRowState.Held)
            .Select(row => new Adoption(row.DirectoryId!, row.BatchId, row.MadeAt ?? row.UpdatedAt)).ToListAsync(ct))
                .ToLookup(each => each.DirectoryId);
        var stored = await db.ListedUsers.Select(user => new { user.Id, user.Fingerprint })
            .ToDictionaryAsync(user => user.Id, user => user.Fingerprint, ct);

        var (now, hasVpn) = (clock.GetUtcNow(), await parts.HasAsync(OptionalPart.Vpn, ct));
        var changed = (await matcher.EveryoneAsync(accounts, ct))
            .Select(person => RowOf(
                person, SyncIssues.Of(person, drift[person.Key], hasVpn, site, now), adoptions[person.Key].MaxBy(each => each.At)))
            .Where(row => !stored.Remove(row.Id, out var fingerprint) || fingerprint != row.Fingerprint);
        foreach (var rows in changed.Chunk(RowsAtOnce))
        {
            await work.RunAsync(() => SaveAsync(rows, ct), ct);
        }

        foreach (var gone in stored.Keys.Chunk(RowsAtOnce))
        {
            await work.RunAsync(
                async () => db.ListedUsers.RemoveRange(await db.ListedUsers.Where(user => gone.Contains(user.Id)).ToListAsync(ct)), ct);
        }

        return (
            Commonest(accounts.Select(account => Storable(FolderOf(account.Dn)))),
            Commonest(accounts.SelectMany(account => account.MemberOf).Select(NameOf)));
    }

    private static string FolderOf(string dn) => string.Join(" / ", DistinguishedName.Parts(dn).Skip(1)
        .Where(part => !part.StartsWith("DC=", StringComparison.OrdinalIgnoreCase)).Select(DistinguishedName.CommonName).Reverse());

    private static List<string> Commonest(IEnumerable<string> names) =>
    [
        .. names.CountBy(name => name).OrderByDescending(name => name.Value).Take(MostSuggestions)
            .Select(name => name.Key).Order(StringComparer.OrdinalIgnoreCase),
    ];

    // A directory may hold a null character, which PostgreSQL refuses. One such entry must not stop the list.
    internal static string Storable(string? text) => text?.Replace('\0', '\uFFFD') ?? "";

    private string NameOf(string groupDn) =>
        _groupNames.GetValueOrDefault(groupDn) ?? (_groupNames[groupDn] = Storable(DistinguishedName.CommonName(groupDn)));

    private async Task SaveAsync(ListedUser[] rows, CancellationToken ct)
    {
        var ids = rows.Select(row => row.Id).ToList();
        var known = await db.ListedUsers.Where(user => ids.Contains(user.Id)).Select(user => user.Id).ToHashSetAsync(ct);
        db.ListedUsers.UpdateRange(rows.Where(row => known.Contains(row.Id)));
        db.ListedUsers.AddRange(rows.Where(row => !known.Contains(row.Id)));
    }

    private ListedUser RowOf(PersonRecords person, List<string> issues, Adoption? adoption)
    {
        var (account, vpn, request) = (person.Account, person.Vpn, person.Request);
        List<string> groups = [.. account?.MemberOf.Order(StringComparer.Ordinal) ?? Enumerable.Empty<string>()];
        var row = new ListedUser
        {
            Id = person.Key,
            Username = person.Username,
            Name = Storable(person.Name),
            Email = Storable(person.Email),
            SearchText = Storable($"{person.Username}\n{person.Name}\n{person.Email}\n{vpn?.Username}\n{account?.Description}")
                .ToLowerInvariant(),
            HasAccount = account is not null,
            Dn = account?.Dn,
            Folder = account is null ? null : Storable(FolderOf(account.Dn)),
            Description = Storable(account?.Description),
            Enabled = account?.Enabled ?? vpn?.State == VpnState.Active,
            ExpiresAt = (account is null ? vpn?.ExpiresAt : account.ExpiresAt)?.ToUniversalTime(),
            CreatedAt = account is null ? vpn?.CreatedAt : account.CreatedAt,
            Groups = groups,
            GroupNames = groups.ConvertAll(group => NameOf(group).ToLowerInvariant()),
            HasVpn = vpn is not null,
            VpnUsername = vpn?.Username,
            VpnPortal = vpn?.Portal,
            VpnState = vpn?.State,
            VpnCreatedAt = vpn?.CreatedAt,
            HasRequest = request is not null,
            RequestId = request?.Id,
            RequestStatus = request?.Status,
            RequestCreatedAt = request?.CreatedAt,
            IsManual = request?.IsManual == true,
            State = SyncIssues.StateOf(person),
            HasIssues = issues.Count > 0,
            Issues = issues,
            AdoptedBySync = adoption?.RunId,
            AdoptedAt = adoption?.At,
        };
        row.Fingerprint = new Guid(SHA256.HashData(Encoding.UTF8.GetBytes(StoredJson.Write(row))).AsSpan(0, 16));
        return row;
    }

    private sealed record Adoption(string? DirectoryId, string RunId, DateTimeOffset At);
}
