using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Accounts;

/// <param name="Form">The form for adding an address. Null when the caller cannot use it now.</param>
/// <param name="Waiting">The caller's open request to add an address, if any.</param>
public sealed record ProfileLinkOffer(FormView? Form, Request? Waiting, string? WhyNot = null);

/// <summary>Starts the shipped profile-link workflow for the caller's own account.</summary>
[Scoped]
public sealed class LinkProfile(UarDb db, Gate gate, ViewForms forms, SubmitRequest submit)
{
    public async Task<ProfileLinkOffer> OfferAsync(CancellationToken ct)
    {
        var waiting = await WaitingAsync(ct);
        try
        {
            var form = waiting?.VerifiedAt is null ? await forms.ShowAsync(ProfileLinks.Workflow, ct) : null;
            return new ProfileLinkOffer(form, waiting);
        }
        catch (RefusalException refusal) when (refusal.Kind is RefusalKind.Conflict or RefusalKind.NotFound)
        {
            return new ProfileLinkOffer(null, waiting, refusal.Kind == RefusalKind.Conflict ? refusal.Message : null);
        }
    }

    /// <returns>The address to which the link goes.</returns>
    public async Task<string> RunAsync(IReadOnlyDictionary<string, IReadOnlyList<string>> typed, CancellationToken ct) =>
        await WaitingAsync(ct) is { VerifiedAt: not null } waiting
            ? throw RefusalException.Conflict(
                $"You have confirmed {waiting.Email}, and that request waits for review. To change it, withdraw it.")
            : (await submit.RunAsync(ProfileLinks.Workflow, typed, humanToken: null, ct)).Email!;

    private async Task<Request?> WaitingAsync(CancellationToken ct)
    {
        var id = (await gate.RequireSignInAsync(ct)).DirectoryId;
        return await db.Requests.AsNoTracking().OrderByDescending(request => request.CreatedAt)
            .FirstOrDefaultAsync(request => request.LinkedDirectoryId == id && request.RequesterId == id && request.ClosedAt == null, ct);
    }
}
