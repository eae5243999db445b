namespace Uar.Workflows.Model;

/// <summary>The activities that the checker and the runtime have to recognise in a diagram.</summary>
public static class ActivityNames
{
    public const string Approval = "approval";
    public const string AutomaticApproval = "approval.auto";
    public const string PolicyApproval = "approval.policy";
    public const string Endpoint = "http.request";
    public const string Grant = "access.grant";
    public const string Mail = "mail.send";
    public const string Provision = "directory.provision";
    public const string Review = "review.answer";
    public const string Verification = "email.verify";
    public const string Vpn = "vpn.provision";
}
