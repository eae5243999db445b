using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Users;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.Users;

/// <param name="Folder">Matches accounts in any of these directory folders.</param>
/// <param name="Group">Matches direct members of any of the groups with these names.</param>
/// <param name="Status"><c>enabled</c> or <c>disabled</c>.</param>
/// <param name="Expiry"><c>active</c>, <c>expired</c>, or <c>soon</c> for the next 30 days.</param>
public sealed record UserFilter(
    string? Search = null, string[]? Folder = null, string[]? Group = null, string? Status = null, string? Expiry = null);

/// <summary>Lists everyone with an account or a VPN record, from the stored copy of the directory.</summary>
[Scoped]
public sealed class ListUsers(UserListAccess access, CsvExport export, SiteSettings site, TimeProvider clock)
{
    private const int MostChoices = 20;
    private const int LongestChoice = 1000;

    private static readonly TimeSpan Soon = TimeSpan.FromDays(30);

    private static readonly SortKeys<ListedUser> SortKeys = new()
    {
        ["username"] = user => user.Username,
        ["name"] = user => user.Name,
        ["email"] = user => user.Email,
        ["status"] = user => user.Enabled,
        ["expires"] = user => user.ExpiresAt ?? Paging.Never,
        ["created"] = user => user.CreatedAt,
    };

    private static readonly CsvColumns<ListedUser> Columns = new()
    {
        ["Username"] = user => user.Username,
        ["Display Name"] = user => user.Name,
        ["Email"] = user => user.Email,
        ["Description"] = user => user.Description,
        ["Status"] = user => user.Enabled ? "Enabled" : "Disabled",
        ["Expires"] = user => user.ExpiresAt ?? (object)"Never",
        ["Created"] = user => user.CreatedAt,
        ["Groups"] = user => user.Groups.Count,
        ["OU"] = user => user.Folder,
    };

    public async Task<Paged<ListedUser>> PageAsync(UserFilter filter, Paging paging, CancellationToken ct) =>
        await paging.ApplyAsync(await QueryAsync(filter, ct), SortKeys, ct);

    /// <summary>Streams all matching users, ordered by username.</summary>
    public async Task<IAsyncEnumerable<ListedUser>> AllAsync(UserFilter filter, CancellationToken ct) =>
        (await QueryAsync(filter, ct)).OrderBy(user => user.Username).AsAsyncEnumerable();

    public async Task<CsvFile> ExportAsync(UserFilter filter, CancellationToken ct)
    {
        var day = site.LastDay((await access.StateAsync(ct)).RequireSound());
        return await export.WriteAsync($"users_export_{day:O}", Target.All(Kinds.Account), Columns, await AllAsync(filter, ct), ct);
    }

    private static List<string> Chosen(string[]? values, string field) => values is { Length: > MostChoices }
        ? throw RefusalException.Invalid(field, $"Filter by at most {MostChoices} {field}s at once.")
        : [.. (values ?? []).Select(value => UserText.Optional(value, field, LongestChoice)).OfType<string>()];

    private async Task<IQueryable<ListedUser>> QueryAsync(UserFilter filter, CancellationToken ct)
    {
        var users = (await access.SearchAsync(filter.Search, ct)).Where(user => user.HasAccount || user.HasVpn);
        if (Chosen(filter.Folder, "folder") is [_, ..] folders)
        {
            users = users.Where(user => folders.Contains(user.Folder!));
        }

        if (Chosen(filter.Group, "group").ConvertAll(name => name.ToLowerInvariant()) is [_, ..] groups)
        {
            users = users.Where(user => user.GroupNames.Any(name => groups.Contains(name)));
        }

        users = filter.Status switch
        {
            null or "" => users,
            "enabled" => users.Where(user => user.Enabled),
            "disabled" => users.Where(user => !user.Enabled),
            _ => throw RefusalException.Invalid("status", "status must be enabled or disabled."),
        };
        var (now, soon) = (clock.GetUtcNow(), clock.GetUtcNow() + Soon);
        return filter.Expiry switch
        {
            null or "" => users,
            "active" => users.Where(user => user.ExpiresAt == null || user.ExpiresAt > now),
            "expired" => users.Where(user => user.ExpiresAt <= now),
            "soon" => users.Where(user => user.ExpiresAt > now && user.ExpiresAt <= soon),
            _ => throw RefusalException.Invalid("expiry", "expiry must be active, expired or soon."),
        };
    }
}
