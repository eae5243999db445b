using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Users;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.Users;

/// <summary>Guards the stored user list. It refuses while the directory is down, so that a stale copy is not taken as current.</summary>
[Scoped]
public sealed class UserListAccess(UarDb db, Gate gate, IDirectory directory)
{
    private const int LongestSearch = 200;

    private UserList? _list;

    public async Task<UserList> StateAsync(CancellationToken ct)
    {
        if (_list is null)
        {
            await gate.RequireAsync(Actions.View, Target.All(Kinds.Account), ct);
            await directory.CheckAsync(ct);
        }

        return _list ??= await db.UserList.AsNoTracking().SingleOrDefaultAsync(ct) ?? new UserList();
    }

    internal async Task<IQueryable<ListedUser>> SearchAsync(string? search, CancellationToken ct)
    {
        if (await StateAsync(ct) is { ReadAt: null } unread)
        {
            unread.RequireSound();
        }

        var users = db.ListedUsers.AsNoTracking();
        return UserText.Optional(search, "search", LongestSearch)?.ToLowerInvariant() is { } part
            ? users.Where(user => user.SearchText.Contains(part))
            : users;
    }
}
