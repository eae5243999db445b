using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Users;

/// <summary>The one row that says how fresh the <see cref="ListedUser"/> rows are.</summary>
public sealed class UserList : Revised
{
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; init; } = 1;

    /// <summary>When the latest whole reading began. Until there is one, the rows say nothing.</summary>
    public DateTimeOffset? ReadAt { get; set; }

    /// <summary>When the latest reading was ordered, however it ended.</summary>
    public DateTimeOffset? StartedAt { get; set; }

    public bool IsReading { get; set; }

    /// <summary>Someone asked during a reading, which may be past what they want to see.</summary>
    public bool ReadAgain { get; set; }

    /// <summary>Why the latest reading failed.</summary>
    public string? Problem { get; set; }

    public List<string> Folders { get; set; } = [];

    /// <summary>The names of the largest groups, as suggestions.</summary>
    public List<string> Groups { get; set; } = [];

    /// <summary>For callers who cannot be shown the rows' age and a warning beside them.</summary>
    public DateTimeOffset RequireSound() => Problem is not null
        ? throw new RefusalException(RefusalKind.Unavailable, $"The users could not be read. {Problem}")
        : ReadAt
            ?? throw new RefusalException(RefusalKind.Unavailable, "The directory has not been read yet. Refresh the list of users first.");
}
