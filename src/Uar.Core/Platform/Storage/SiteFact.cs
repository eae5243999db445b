using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Storage;

/// <summary>One thing that Uar notes about the site as a whole, such as which key it was started with.</summary>
public sealed class SiteFact : Revised
{
    [Key]
    public required string Name { get; init; }

    public required string Value { get; set; }
}

public static class SiteFacts
{
    /// <summary>The time at which the site was restored from a backup. It is removed once an admin has reviewed the differences.</summary>
    public const string Restored = "restored";

    public static Task<string?> FactAsync(this UarDb db, string name, CancellationToken ct) =>
        db.SiteFacts.Where(fact => fact.Name == name).Select(fact => fact.Value).SingleOrDefaultAsync(ct);

    /// <summary>Stores a fact, inside the caller's unit of work.</summary>
    /// <returns>What was noted before.</returns>
    public static async Task<string?> NoteFactAsync(this UarDb db, string name, string value, CancellationToken ct)
    {
        if (await db.SiteFacts.FindAsync([name], ct) is not { Value: var before } fact)
        {
            db.SiteFacts.Add(new SiteFact { Name = name, Value = value });
            return null;
        }

        fact.Value = value;
        return before;
    }
}
