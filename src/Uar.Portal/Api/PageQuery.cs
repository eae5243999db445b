using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Api;

/// <summary>Paging, in the portal's words.</summary>
internal sealed record PageQuery(int? Page, int? Limit, string? SortBy, string? SortOrder)
{
    private const int DefaultLimit = 100;

    public Paging ToPaging() => Limit is < 1 or > Paging.LargestSize
        ? throw RefusalException.Invalid("limit", $"limit must be between 1 and {Paging.LargestSize}.")
        : new Paging(Page, Limit ?? DefaultLimit, SortBy, SortOrder);

    public PageCount Count(int total) =>
        new(Page ?? 1, Limit ?? DefaultLimit, total, (int)Math.Ceiling(total / (double)(Limit ?? DefaultLimit)));
}

internal sealed record PageCount(int Page, int Limit, int Total, int TotalPages);
