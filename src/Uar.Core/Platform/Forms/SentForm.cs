using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Forms;

/// <summary>The answer that a page gave to a posted form. It is kept for a while, so that sending the form again does nothing twice.</summary>
[Index(nameof(SenderHash), nameof(ExpiresAt))]
[Index(nameof(ExpiresAt))]
public sealed class SentForm
{
    [Key]
    public required string Hash { get; init; }

    public required string SenderHash { get; init; }

    /// <summary>Encrypted with a key that only the form and its sender's cookies give, as it can hold a personal link.</summary>
    public required byte[] Answer { get; init; }

    public required DateTimeOffset ExpiresAt { get; init; }
}
