using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Processes.Vpn;

/// <param name="Search">A part of the VPN name, the holder's name or address, or the directory username.</param>
public sealed record VpnFilter(string? Search = null, VpnState? State = null, string? Portal = null, bool? FacultyApproved = null);

/// <param name="IsWaiting">True while a change to it waits for a second admin.</param>
public sealed record VpnRecordView(VpnRecord Record, IReadOnlyList<LiveVpnGrant> Grants, bool IsWaiting);

[Scoped]
public sealed class ViewVpnRecords(UarDb db, Gate gate, VpnGrants grants, VpnRecords vpn)
{
    private static readonly SortKeys<VpnRecord> SortKeys = new()
    {
        ["createdAt"] = record => record.CreatedAt,
        ["username"] = record => record.Username,
        ["name"] = record => record.Name,
        ["portal"] = record => record.Portal,
        ["state"] = record => record.State,
        ["expiresAt"] = record => record.ExpiresAt ?? Paging.Never,
    };

    private static readonly SortKeys<VpnLogEntry> LogKeys = new() { ["number"] = entry => entry.Number };
    private static readonly SortKeys<VpnComment> CommentKeys = new() { ["createdAt"] = comment => comment.CreatedAt };

    public async Task<Paged<VpnRecord>> ListAsync(VpnFilter filter, Paging paging, CancellationToken ct) =>
        await paging.ApplyAsync(await MatchingAsync(filter, ct), SortKeys, ct);

    public async Task<Dictionary<VpnState, int>> CountAsync(VpnFilter filter, CancellationToken ct) =>
        await (await MatchingAsync(filter with { State = null }, ct)).GroupBy(record => record.State)
            .Select(group => new { group.Key, Count = group.Count() }).ToDictionaryAsync(group => group.Key, group => group.Count, ct);

    public async Task<VpnRecordView> ShowAsync(string id, CancellationToken ct)
    {
        var record = await FindAsync(id, ct);
        var recordGrants = await vpn.GrantsOfAsync(record, ct);
        return new VpnRecordView(record, recordGrants.Live, await grants.IsWaitingAsync(id, ct));
    }

    public async Task<Paged<VpnLogEntry>> LogAsync(string id, Paging paging, CancellationToken ct)
    {
        await FindAsync(id, ct);
        return await paging.ApplyAsync(db.VpnLog.AsNoTracking().Where(entry => entry.RecordId == id), LogKeys, ct);
    }

    public async Task<Paged<VpnComment>> CommentsAsync(string id, Paging paging, CancellationToken ct)
    {
        await FindAsync(id, ct);
        return await paging.ApplyAsync(db.VpnComments.AsNoTracking().Where(comment => comment.RecordId == id), CommentKeys, ct);
    }

    internal async Task<IQueryable<VpnRecord>> MatchingAsync(VpnFilter filter, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Vpn), ct);
        var records = db.VpnRecords.AsNoTracking();
        if (UserText.Optional(filter.Search, "search", 200)?.ToLowerInvariant() is { } part)
        {
            records = records.Where(record => record.SearchText.Contains(part));
        }

        if (!string.IsNullOrEmpty(filter.Portal))
        {
            var portal = VpnFields.Portal(filter.Portal);
            records = records.Where(record => record.Portal == portal);
        }

        records = filter.State is { } state ? records.Where(record => record.State == state) : records;
        return filter.FacultyApproved is { } approved ? records.Where(record => record.FacultyApproved == approved) : records;
    }

    private async Task<VpnRecord> FindAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Vpn, id), ct);
        return await db.VpnRecords.AsNoTracking().SingleOrDefaultAsync(record => record.Id == id, ct)
            ?? throw RefusalException.NotFound("VPN record");
    }
}
