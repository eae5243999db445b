using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Users;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.Users;

/// <summary>The person whom account comments are about.</summary>
/// <param name="Keys">Every key that the person has had; new comments get the first.</param>
/// <param name="RequestId">The request that new comments are written under.</param>
public sealed record CommentSubject(
    IReadOnlyList<string> Keys, IReadOnlyList<string> RequestIds, string? RequestId, string Username, string Name, string? Email)
{
    public static CommentSubject Of(PersonRecords person) => new(
        [person.Key, .. person.VpnRecords.Select(record => PersonRecords.KeyOf(record))], person.Requests.ConvertAll(request => request.Id),

        // A request that was matched by its address alone may turn out to be someone else's.
        person.Request is { DirectoryId: not null } bound ? bound.Id : null, person.Username, person.Name, person.Email);
}

[Scoped]
public sealed class CommentSubjects(UarDb db, Gate gate, IDirectory directory, PersonMatcher matcher)
{
    /// <param name="id">The id of a directory account, or of a request that has a username.</param>
    public async Task<CommentSubject> FindAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Account), ct);
        var request = id.Contains('\0', StringComparison.Ordinal)
            ? null
            : await db.Requests.AsNoTracking().Include(each => each.Account).SingleOrDefaultAsync(each => each.Id == id, ct);
        var directoryId = request is null ? id : request.Account?.DirectoryId ?? request.RequesterId;
        if (directoryId is not null && await directory.FindByIdAsync(directoryId, ct) is { } account)
        {
            var subject = CommentSubject.Of(await matcher.OneAsync(account, ct));
            return subject with { RequestId = request?.Id ?? subject.RequestId };
        }

        return request is null
            ? throw RefusalException.NotFound("account")
            : new CommentSubject(
                directoryId is null ? [] : [directoryId], [request.Id], request.Id,
                request.Username ?? throw RefusalException.Invalid("accountId", "This request has no account yet."),
                request.Name, request.Email);
    }
}
