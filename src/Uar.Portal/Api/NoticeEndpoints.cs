using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;

namespace Uar.Portal.Api;

/// <summary>The portal's actions that send a mail and leave the request's status unchanged.</summary>
public sealed class NoticeEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup(PortalRequestActions.Routes).WithTags(PortalRequestActions.Tag).RefuseAsInvalid(RefusalKind.Conflict);
        routes.MapPost("/resend-verification", ResendVerificationAsync).WithSummary("Mail a new link to confirm the address");
        routes.MapPost("/resend-notification", ResendNotificationAsync).WithSummary("Mail the open task's approvers again");
        routes.MapPost("/resend-activation", ResendActivationAsync).WithSummary("Mail a new link to choose the first password");
        routes.MapPost("/reset-password", ResetPasswordAsync).WithSummary("Mail the account's holder a link to set a password");
        routes.MapPost("/notify-faculty", NotifyFacultyAsync).WithSummary("Mail faculty again, and mark the request as sent");
        routes.MapPost("/undo-notify-faculty", UndoNoticeAsync).WithSummary("Clear the mark that the request was sent to faculty");
    }

    private static async Task<Done> ResendVerificationAsync(string id, ResendVerification resend, CancellationToken ct)
    {
        await resend.RunAsync(id, ct);
        return new Done("A new link is on its way. Earlier ones no longer work.");
    }

    private static async Task<Done> ResendNotificationAsync(string id, NotifyApprovers notify, CancellationToken ct)
    {
        await notify.MailAsync(id, ct);
        return new Done("A mail is on its way to the approvers.");
    }

    private static async Task<Done> ResendActivationAsync(string id, ResendInvitation resend, CancellationToken ct)
    {
        await resend.RunAsync(id, ct);
        return new Done("A new link is on its way. Earlier ones no longer work.");
    }

    private static async Task<Done> ResetPasswordAsync(string id, Resend resend, CancellationToken ct)
    {
        await resend.RunAsync(id, ResendKind.PasswordReset, ct);
        return new Done("A link is on its way to the account's holder.");
    }

    private static async Task<ActionAnswer> NotifyFacultyAsync([AsParameters] PortalRequestActions desk, NotifyApprovers notify)
    {
        if (await desk.LoadAsync() is { Request.Status: not PortalStatus.WithFaculty } dossier)
        {
            throw dossier.Unfit("This request is not with faculty.");
        }

        await notify.MailAsync(desk.Id, desk.Ct);
        return await desk.ReportAsync("A mail is on its way to faculty.");
    }

    private static async Task<ActionAnswer> UndoNoticeAsync([AsParameters] PortalRequestActions desk, NotifyApprovers notify)
    {
        var dossier = await desk.LoadAsync();
        if (new PortalRequest(dossier, desk.Site) is not { Status: PortalStatus.WithFaculty, SentToFacultyAt: not null })
        {
            throw dossier.Unfit("This request is not marked as sent to faculty.");
        }

        await notify.MarkAsync(desk.Id, notified: false, desk.Ct);
        return await desk.ReportAsync("The mark is cleared.");
    }
}
