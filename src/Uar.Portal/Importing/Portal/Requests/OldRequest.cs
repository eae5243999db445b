using Uar.Core.Access.Resources;
using Uar.Core.Processes.Requests;

namespace Uar.Portal.Importing.Portal.Requests;

/// <summary>Something that a member of the portal's staff did to a request.</summary>
internal sealed record StaffAct(string By, DateTimeOffset At, string? Comment);

/// <summary>What the columns of an AccessRequest row mean.</summary>
internal sealed class OldRequest(PortalRow row)
{
    public const string Table = "AccessRequest";
    public const string WithDirectors = "pending_student_directors";
    public const string WithFaculty = "pending_faculty";

    public PortalRow Row { get; } = row;

    public string Id => Row.Id;

    public string Status => Row.Text("status");

    public string Name => Row.TextOrNull("name")?.Trim() ?? Email ?? Id;

    public string? Email => Row.Lower("email") is { } address && address.Contains('@') ? address : null;

    public bool IsInternal => Row.Flag("isInternal");

    public string ResourceKey => IsInternal ? ShippedResources.Campus : ShippedResources.Guest;

    public string? Username => Row.Lower("linkedAdUsername") ?? Row.Lower("ldapUsername");

    /// <summary>Identifies the request in the import's report.</summary>
    public string Label => Username ?? Email ?? Id;

    public bool IsWaiting => Status is RequestStatus.PendingVerification or WithDirectors or WithFaculty;

    public bool IsApproved => Status == RequestStatus.Approved;

    /// <summary>Made by a batch, a sync or a VPN import: nobody sent a form.</summary>
    public bool IsDirect =>
        IsApproved && Row.TextOrNull("verificationToken") is null && Referral is null && !Row.Flag("isGrandfatheredAccount");

    /// <summary>The request is about an account that was there before it.</summary>
    public bool Links => Row.Flag("isManuallyAssigned") || Row.Flag("isGrandfatheredAccount") || !Row.Flag("needsDomainAccount");

    /// <summary>True for a signed-in user's request to add an address. No other request has an account before it is confirmed.</summary>
    public bool LinksProfile => Status == RequestStatus.PendingVerification && Row.Flag("isGrandfatheredAccount") && AccountAt is not null;

    /// <summary>When the portal says that the account was made. Approval overwrites it, so the account may be older.</summary>
    public DateTimeOffset? AccountAt => Row.TimeOrNull("accountCreatedAt");

    public DateTimeOffset? End => Row.TimeOrNull("accountExpiresAt") ?? Row.TimeOrNull("accessEndTime");

    public DateTimeOffset? VerifiedAt => Row.TimeOrNull("verifiedAt")
        ?? (Row.Flag("isVerified") || Status is WithDirectors or WithFaculty ? Row.CreatedAt : null);

    public DateTimeOffset LinkExpiresAt => Row.TimeOrNull("verificationTokenExpiresAt") ?? Row.CreatedAt.AddDays(1);

    /// <summary>
    /// The director's referral to faculty. Returning a request to faculty clears the acknowledgement, so the sender is the fallback.
    /// </summary>
    public StaffAct? Referral => Act("acknowledged") ?? SentToFaculty;

    public StaffAct? SentToFaculty => Act("sentToFaculty");

    public StaffAct Approval => Act("approved", Row.TextOrNull("approvalMessage") ?? Row.TextOrNull("manualAssignmentNotes"))
        ?? Act("manuallyAssigned", Row.TextOrNull("manualAssignmentNotes")) ?? BySystem("approvedAt", Row.TextOrNull("approvalMessage"));

    public StaffAct Rejection =>
        Act("rejected", Row.TextOrNull("rejectionReason")) ?? BySystem("rejectedAt", Row.TextOrNull("rejectionReason"));

    /// <summary>Who disabled or deleted the account; null while it is active. An unknown status counts as disabled.</summary>
    public StaffAct? Disabling => Row.Lower("adAccountStatus") is null or "active"
        ? null
        : Act("adDisabled", Row.TextOrNull("adDisabledReason")) ?? BySystem("adDisabledAt", Row.TextOrNull("adDisabledReason"));

    /// <summary>Reads a pair of columns such as approvedBy and approvedAt.</summary>
    public StaffAct? Act(string pair, string? comment = null) =>
        Row.Lower($"{pair}By") is { } name ? new StaffAct(name.Split('@')[0], Row.TimeOrNull($"{pair}At") ?? Row.UpdatedAt, comment) : null;

    private StaffAct BySystem(string time, string? comment) => new("system", Row.TimeOrNull(time) ?? Row.UpdatedAt, comment);
}
