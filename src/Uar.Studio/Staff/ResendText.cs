using Uar.Core.Processes.Requests;

namespace Uar.Studio.Staff;

/// <summary>The studio's wording for each kind of mail that can be resent.</summary>
public static class ResendText
{
    public static string ButtonOf(ResendKind kind) => kind switch
    {
        ResendKind.Verification => "Resend the confirmation link",
        ResendKind.Approvers => "Mail the approvers again",
        ResendKind.Invitation => "Resend the password link",
        _ => "Send a password reset link",
    };

    /// <summary>Who gets it, and what else changes.</summary>
    public static string EffectOf(ResendKind kind, RequestSummary request) => kind switch
    {
        ResendKind.Verification =>
            $"{request.Email} gets a new link to confirm the address. Earlier links stop working, and the deadline stays.",
        ResendKind.Approvers => $"Each approver who has not answered gets a new link to decide on the request of {request.Name}.",
        ResendKind.Invitation =>
            $"{request.Email} gets a new link to choose the first password of {request.Username}. Earlier links stop working.",
        _ => $"The address that the directory has for {request.Username} gets a link to set a new password. The present one works until then.",
    };

    public static string NoticeOf(ResendKind kind) => kind switch
    {
        ResendKind.Verification => "A new link to confirm the address is on its way. Earlier ones no longer work.",
        ResendKind.Approvers => "Each approver who has not answered gets a new mail.",
        ResendKind.Invitation => "A new link to choose a password is on its way. Earlier ones no longer work.",
        _ => "A link to set a new password is on its way to the account's holder.",
    };
}
