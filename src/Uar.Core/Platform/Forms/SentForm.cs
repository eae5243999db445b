using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Forms;

/// <summary>The saved response to a posted form. Posting the same form again returns it, instead of repeating the action.</summary>
[Index(nameof(SenderHash), nameof(ExpiresAt))]
[Index(nameof(ExpiresAt))]
public sealed class SentForm
{
    [Key]
    public required string Hash { get; init; }

    public required string SenderHash { get; init; }

    /// <summary>The response, which can hold a personal link. Decrypting it needs both the posted form and its sender's cookies.</summary>
    public required byte[] Answer { get; init; }

    public required DateTimeOffset ExpiresAt { get; init; }
}
