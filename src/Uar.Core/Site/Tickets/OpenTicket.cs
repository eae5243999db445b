using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Tickets;

public sealed record NewTicket(string? Subject, string? Body, string? Category = null, string? Severity = null, string? RequestId = null);

[Scoped]
public sealed class OpenTicket(
    UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TicketMail mail, IRateLimits limits, SiteSettings site, TimeProvider clock)
{
    public const int LongestSubject = 200;
    public const int LongestText = 10_000;
    public const int LongestCategory = 50;

    private static readonly RateLimit ByAccount = new("ticket-open", 30, TimeSpan.FromHours(1));

    public Task<Principal> RequireAsync(CancellationToken ct) => gate.RequireAsync(Actions.Submit, Target.All(Kinds.Ticket), ct);

    public async Task<Ticket> RunAsync(NewTicket typed, CancellationToken ct)
    {
        var owner = await RequireAsync(ct);
        var subject = UserText.Required(typed.Subject, "subject", LongestSubject, "Say in a few words what it is about.")
            .Replace('\n', ' ');
        var body = UserText.Required(typed.Body, "body", LongestText, "Describe what you need help with.");
        var category = OneOf(site.TicketCategories, typed.Category, "category");
        var severity = OneOf(TicketSeverity.All, typed.Severity, "severity");
        var requestId = await OwnRequestAsync(owner, typed.RequestId, ct);
        await limits.CountAsync(ByAccount, owner.DirectoryId, ct);
        return await work.RunAsync(
            async () =>
            {
                // Return an identical ticket instead of opening a duplicate, as after going back in the browser and submitting again.
                if (await db.Tickets.FirstOrDefaultAsync(
                    each => each.OwnerId == owner.DirectoryId && each.Status != TicketStatus.Closed
                        && each.Subject == subject && each.Body == body,
                    ct) is { } same)
                {
                    return same;
                }

                var now = clock.GetUtcNow();
                var ticket = new Ticket
                {
                    Subject = subject,
                    Body = body,
                    Category = category,
                    Severity = severity,
                    RequestId = requestId,
                    Username = owner.Username,
                    OwnerId = owner.DirectoryId,
                    OwnerName = owner.Name,
                    OwnerEmail = owner.Email,
                    SearchText = string.Join('\n', subject, body, owner.Name, owner.Email).ToLowerInvariant(),
                    CreatedAt = now,
                    UpdatedAt = now,
                };
                ticket.NoteStatus(oldStatus: null, owner, now);
                db.Add(ticket);
                audit.Record("ticket.opened", ticket.Target, new { subject, category, severity, requestId });
                mail.ToStaff(ticket, TicketMail.Opened, owner, body);
                return ticket;
            },
            ct);
    }

    /// <summary>Checks that the typed value is one of the allowed. An empty list allows any short text.</summary>
    private static string? OneOf(IReadOnlyList<string> allowed, string? typed, string field) =>
        UserText.Optional(typed, field, LongestCategory) is var text && (text is null || allowed.Count == 0 || allowed.Contains(text))
            ? text
            : throw RefusalException.Invalid(field, $"The {field} must be one of: {string.Join(", ", allowed)}.");

    private async Task<string?> OwnRequestAsync(Principal owner, string? typed, CancellationToken ct)
    {
        if (UserText.Optional(typed, "requestId", 200) is not { } id)
        {
            return null;
        }

        // One message for both cases, so that it does not tell which ids exist.
        var request = await db.Requests.AsNoTracking().Include(each => each.Account).SingleOrDefaultAsync(each => each.Id == id, ct);
        return request?.IsFrom(owner) == true
            ? id
            : throw RefusalException.Invalid("requestId", "A ticket can only be about one of your own requests.");
    }
}
