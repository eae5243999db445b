using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Users;

/// <summary>The one row that says how fresh the <see cref="ListedUser"/> rows are.</summary>
public sealed class UserList : Revised
{
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; init; } = 1;

    /// <summary>When the latest complete read began. While it is null, the rows are not valid yet.</summary>
    public DateTimeOffset? ReadAt { get; set; }

    /// <summary>When the latest reading was ordered, however it ended.</summary>
    public DateTimeOffset? StartedAt { get; set; }

    public bool IsReading { get; set; }

    /// <summary>True when a refresh was asked for during a read, which may have missed the change. Another read then follows.</summary>
    public bool ReadAgain { get; set; }

    /// <summary>Why the latest reading failed.</summary>
    public string? Problem { get; set; }

    public List<string> Folders { get; set; } = [];

    /// <summary>The names of the largest groups, as suggestions.</summary>
    public List<string> Groups { get; set; } = [];

    /// <summary>
    /// Returns when the rows were read, or refuses if the latest read failed or none exists. For callers that cannot show a warning.
    /// </summary>
    public DateTimeOffset RequireSound() => Problem is not null
        ? throw new RefusalException(RefusalKind.Unavailable, $"The users could not be read. {Problem}")
        : ReadAt
            ?? throw new RefusalException(RefusalKind.Unavailable, "The directory has not been read yet. Refresh the list of users first.");
}
