using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Tokens;

/// <summary>A pending <c>uar login</c>: a terminal that waits for its user to allow it in a browser.</summary>
[Index(nameof(UserCode), IsUnique = true)]
public sealed class DeviceSignIn : Revised
{
    /// <summary>The hash of the device code, a secret that only the terminal has.</summary>
    [Key]
    public required string CodeHash { get; init; }

    /// <summary>What the terminal shows, without its hyphen.</summary>
    public required string UserCode { get; init; }

    public string? Address { get; init; }

    public required DateTimeOffset ExpiresAt { get; init; }

    public bool IsDenied { get; set; }

    /// <summary>The person who allowed or denied it. Set together with <c>Identity</c>.</summary>
    public string? PersonId { get; set; }

    public string? Identity { get; set; }

    [NotMapped]
    public string ShownCode => UserCode.Insert(UserCode.Length / 2, "-");
}
