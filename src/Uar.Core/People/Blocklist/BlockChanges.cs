using Uar.Core.Platform.Errors;

namespace Uar.Core.People.Blocklist;

/// <summary>Changes to a blocklist entry. A null field stays as it is, and empty text clears it.</summary>
public sealed record BlockChanges(
    string? Reason = null, string? Notes = null, string? LinkedTicketId = null, bool? IsActive = null, string? DeactivationNotes = null)
{
    internal static object Snapshot(BlockedAddress entry) =>
        new { entry.Email, entry.Reason, entry.Notes, entry.LinkedTicketId, entry.IsActive, entry.DeactivationNotes };

    internal void ApplyTo(BlockedAddress entry, string by, DateTimeOffset now)
    {
        entry.Reason = UserText.Required(Reason ?? entry.Reason, "reason", 500, "Give a reason for blocking.");
        entry.Notes = UserText.Optional(Notes ?? entry.Notes, "notes", 2000);
        entry.LinkedTicketId = UserText.Optional(LinkedTicketId ?? entry.LinkedTicketId, "linkedTicketId", 100);
        entry.IsActive = IsActive ?? entry.IsActive;
        entry.UpdatedAt = now;
        if (entry.IsActive)
        {
            (entry.DeactivatedAt, entry.DeactivatedBy, entry.DeactivationNotes) = (null, null, null);
            return;
        }

        entry.DeactivatedAt ??= now;
        entry.DeactivatedBy ??= by;
        entry.DeactivationNotes = UserText.Optional(DeactivationNotes ?? entry.DeactivationNotes, "deactivationNotes", 2000);
    }
}
