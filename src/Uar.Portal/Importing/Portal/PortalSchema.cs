using Uar.Core.Platform.Errors;

namespace Uar.Portal.Importing.Portal;

/// <param name="Type">As PostgreSQL names it.</param>
public sealed record PortalColumn(string Name, string Type, bool IsOptional)
{
    public bool IsPassword => Name is "password" or "accountPassword";
}

/// <summary>The portal's tables. Each also has <c>id</c> and <c>createdAt</c>; a question mark means that a column may be null.</summary>
public static class PortalSchema
{
    public static readonly IReadOnlyDictionary<string, IReadOnlyList<PortalColumn>> Tables = new Dictionary<string, IReadOnlyList<PortalColumn>>
    {
        ["AccessRequest"] = Columns(
            text: "name email institution? eventReason? eventId? verificationToken? status acknowledgedBy? approvedBy? ldapUsername?"
                + " vpnUsername? accountPassword? provisioningState? provisioningError? sentToFacultyBy? rejectedBy? rejectionReason?"
                + " approvalMessage? manuallyAssignedBy? linkedAdUsername? linkedVpnUsername? manualAssignmentNotes? adAccountStatus?"
                + " adDisabledBy? adDisabledReason? adEnabledBy? vpnAccountStatus? vpnRevokedBy? vpnRevokedReason? vpnRestoredBy?",
            times: "updatedAt accessEndTime? verifiedAt? verificationTokenExpiresAt? acknowledgedAt? approvedAt? accountCreatedAt?"
                + " provisioningStartedAt? provisioningCompletedAt? accountExpiresAt? sentToFacultyAt? rejectedAt? manuallyAssignedAt?"
                + " adDisabledAt? adEnabledAt? vpnRevokedAt? vpnRestoredAt?",
            flags: "isInternal needsDomainAccount isVerified acknowledgedByDirector isGrandfatheredAccount isManuallyAssigned",
            numbers: "version verificationAttempts"),
        ["RequestComment"] = Columns(text: "comment author requestId type?", times: "updatedAt"),
        ["Event"] = Columns(text: "name description?", times: "updatedAt endDate?", flags: "isActive"),
        ["PasswordResetToken"] = Columns(text: "email tokenHash", times: "expiresAt usedAt?", flags: "used", numbers: "attempts"),
        ["AccountActivationToken"] = Columns(
            text: "accessRequestId tokenHash ipAddress? userAgent?",
            times: "expiresAt usedAt?",
            flags: "used",
            numbers: "attempts"),
        ["SupportTicket"] = Columns(
            text: "subject category? severity? body status username closedBy? relatedRequestId?",
            times: "updatedAt closedAt?"),
        ["TicketResponse"] = Columns(text: "message author ticketId", times: "updatedAt", flags: "isStaff"),
        ["TicketStatusLog"] = Columns(text: "ticketId oldStatus? newStatus changedBy", flags: "isStaff"),
        ["BatchAccountCreation"] = Columns(
            text: "createdBy description status linkedTicketId?",
            times: "updatedAt completedAt?",
            numbers: "totalAccounts successfulAccounts failedAccounts"),
        ["BatchAccountItem"] = Columns(
            text: "batchId accountType name email? ldapUsername vpnUsername? password status errorMessage?",
            times: "updatedAt accountExpiresAt? ldapCreatedAt? vpnCreatedAt? completedAt?",
            flags: "isInternal"),
        ["BatchAuditLog"] = Columns(text: "batchId action details performedBy accountName?", flags: "success"),
        ["VPNAccount"] = Columns(
            text: "username name email? portalType status password createdBy disabledBy? disabledReason? revokedBy? revokedReason?"
                + " restoredBy? notes? batchId? accessRequestId? importId? adUsername?",
            times: "updatedAt expiresAt? facultyCreatedAt? disabledAt? revokedAt? restoredAt?",
            flags: "isInternal createdByFaculty canRestore"),
        ["VPNAccountStatusLog"] = Columns(text: "accountId oldStatus? newStatus changedBy reason?"),
        ["VPNAccountComment"] = Columns(text: "comment author accountId type?", times: "updatedAt"),
        ["VPNImport"] = Columns(
            text: "userType portalType? fileName importedBy status notes?",
            times: "updatedAt processedAt? expiresAt?",
            numbers: "totalRecords matchedRecords processedRecords createdAccounts"),
        ["VPNImportRecord"] = Columns(
            text: "importId vpnUsername fullName? email? notes? rawData? matchStatus adUsername? adDisplayName? adEmail? adDepartment?"
                + " matchedBy? matchNotes? vpnAccountId?",
            times: "updatedAt matchedAt? createdAt_vpn?",
            flags: "vpnAccountCreated"),
        ["Session"] = Columns(
            text: "tokenHash username ipAddress? userAgent?", times: "expiresAt lastActivity revokedAt?", flags: "isAdmin"),
        ["BlockedEmail"] = Columns(
            text: "email reason notes? linkedTicketId? blockedBy deactivatedBy? deactivationNotes?",
            times: "updatedAt deactivatedAt?",
            flags: "isActive"),
        ["SystemSettings"] = Columns(
            text: "globalNotificationBanner? notificationBannerType? lastModifiedBy? emailFrom? adminEmail? facultyEmail?"
                + " studentDirectorEmails?",
            times: "updatedAt",
            flags: "loginDisabled internalRegistrationDisabled externalRegistrationDisabled manualOverride"),
        ["NotificationBanner"] = Columns(
            text: "message type createdBy",
            times: "updatedAt startDate? endDate?",
            flags: "isActive dismissible",
            numbers: "priority"),
        ["AuditLog"] = Columns(
            text: "action category username targetId? targetType? details? ipAddress? userAgent? errorMessage?", flags: "success"),
        ["AccountLifecycleAction"] = Columns(
            text: "actionType targetAccountType targetUsername targetUserId? status reason requestedBy processedBy? errorMessage?"
                + " rollbackData? relatedRequestId? relatedTicketId? vpnRoleChange? notes? batchId?",
            times: "updatedAt requestedAt scheduledFor? processedAt? completedAt?",
            flags: "adDisabled vpnDisabled canRestore"),
        ["AccountLifecycleBatch"] = Columns(
            text: "batchType description requestedBy status relatedTicketId? notes?",
            times: "updatedAt startedAt? completedAt?",
            numbers: "totalActions completedActions failedActions"),
        ["AccountLifecycleHistory"] = Columns(text: "actionId event details? performedBy? previousStatus? newStatus?"),
        ["VPNRoleChange"] = Columns(text: "vpnAccountId username previousRole newRole changedBy reason relatedActionId? notes?"),
        ["ADAccountSync"] = Columns(
            text: "status triggeredBy errorMessage? notes?",
            times: "updatedAt startedAt completedAt?",
            numbers: "totalADAccounts totalVPNAccounts matchedAccounts unmatchedAD unmatchedVPN autoAssigned"),
        ["ADAccountMatch"] = Columns(
            text: "syncId adUsername adDisplayName adEmail vpnUsername? vpnAccountId? accessRequestId? requestEmail? requestName? matchType"
                + " notes?",
            times: "assignedAt?",
            flags: "wasAutoAssigned"),
        ["ADAccountActivityLog"] = Columns(
            text: "accountId accountUsername accountName? accountEmail? actionType performedBy reason? lifecycleActionId? notes? ldapError?",
            flags: "ldapSuccess"),
        ["VPNAccountActivityLog"] = Columns(
            text: "accountId accountUsername accountName accountEmail? actionType performedBy reason? lifecycleActionId? oldPortalType?"
                + " newPortalType? notes?"),
        ["ADAccountComment"] = Columns(
            text: "accountId accountUsername comment author deletedBy?",
            times: "updatedAt editedAt? deletedAt?",
            flags: "isInternal isPinned"),
    };

    /// <summary>Refuses a database that lacks an expected table or column, and returns the unknown ones that it has.</summary>
    internal static List<string> Compare(ILookup<string, string> found, string database)
    {
        if (!found.Contains("AccessRequest"))
        {
            throw RefusalException.Invalid(
                "from", $"The database '{database}' is not a UAR Portal's: it has no table AccessRequest. "
                + "If the portal has a schema of its own, add ?schema=NAME.");
        }

        List<string> missing = [.. Tables.SelectMany(table => found.Contains(table.Key)
            ? table.Value.Select(column => column.Name).Except(found[table.Key]).Select(column => $"the column {table.Key}.{column}")
            : [$"the table {table.Key}"])];
        if (missing.Count > 0)
        {
            throw RefusalException.Invalid(
                "from", $"The portal's database lacks {string.Join(", ", missing)}. Bring the portal and its schema up to date, then import again.");
        }

        return [.. found.Where(table => table.Key != "_prisma_migrations").SelectMany(table => Tables.TryGetValue(table.Key, out var known)
            ? table.Except(known.Select(column => column.Name)).Select(column => $"{table.Key}.{column}")
            : [table.Key]).Order(StringComparer.Ordinal)];
    }

    private static List<PortalColumn> Columns(string text, string times = "", string flags = "", string numbers = "") =>
        [.. Of("text", $"id {text}"), .. Of("timestamp(3)", $"createdAt {times}"), .. Of("boolean", flags), .. Of("integer", numbers)];

    private static IEnumerable<PortalColumn> Of(string type, string names) =>
        names.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(name => new PortalColumn(name.TrimEnd('?'), type, name.EndsWith('?')));
}
