using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.ScriptErrors;

/// <summary>An error that browsers have reported, with all its repeats.</summary>
[Index(nameof(LastAt))]
public sealed class ScriptError : Revised
{
    public const int MostKept = 500;

    /// <summary>The hash of message, stack and page.</summary>
    public required string Id { get; init; }

    public required string Message { get; init; }

    public string? Stack { get; init; }

    public required string Page { get; init; }

    /// <summary>The User-Agent of the latest report.</summary>
    public string? Browser { get; set; }

    public long Count { get; set; }

    public required DateTimeOffset FirstAt { get; init; }

    public DateTimeOffset LastAt { get; set; }
}
