using Uar.Core.Platform.Api;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Simulation;

namespace Uar.Core.Migrations.Upgrades;

/// <summary>
/// The SQL that turns the lifecycle actions, syncs and VPN imports of release 0.1.0 into batches, for both databases. Every row keeps its
/// id. A migration runs it, so it must never change.
/// </summary>
internal static class BatchesOfFormat1
{
    private const string IntoBatches = """
        INSERT INTO "Batches" ("AllOrNothing", "IsResting", "Total", "Succeeded", "Failed", "Turn", "Revision",
            "Discriminator", "Id", "Description", "SearchText", "CreatedBy", "Channel", "State", "CreatedAt", "UpdatedAt",
        """;

    private const string NewBatch = "SELECT FALSE, FALSE, 0, 0, 0, 1, 0,";

    private const string IntoRows = """
        INSERT INTO "BatchRows" ("Stage", "Discriminator", "Id", "BatchId", "Number", "Name", "Username", "DirectoryId", "CreatedAt", "UpdatedAt",
            "FormerGroups", "RequestIds", "State",
        """;

    /// <param name="none">This database's SQL for an empty list.</param>
    /// <param name="requestAlone">This database's SQL for a list that holds only the row's request id.</param>
    public static IEnumerable<string> Statements(string none, string requestAlone) =>
        [.. Accounts(requestAlone), .. Actions(none), .. Syncs(none), .. VpnImports(none), .. Figures];

    private static string[] Accounts(string requestAlone) =>
    [
        """UPDATE "Batches" SET "Discriminator" = 'accounts', "IsResting" = ("State" = 'Held')""",
        """UPDATE "BatchRows" SET "Discriminator" = 'account', "Stage" = CASE WHEN "Kind" = 'Vpn' THEN 1 ELSE 0 END""",
        $"""
        UPDATE "BatchRows" SET "RequestIds" = {requestAlone},
            "PersonId" = (SELECT "PersonId" FROM "Requests" WHERE "Requests"."Id" = "BatchRows"."RequestId") WHERE "RequestId" IS NOT NULL
        """,
    ];

    /// <summary>Converts lifecycle actions. One that was in no batch gets a batch of its own, with the action's id.</summary>
    private static string[] Actions(string none) =>
    [
        $"""
        {IntoBatches} "Label", "RelatedTicketId", "Notes")
        {NewBatch} 'lifecycle', "Id", "Description", LOWER("Description" || ' ' || "RequestedBy"), "RequestedBy", 'system', 'Planned', "CreatedAt",
            COALESCE((SELECT MAX("UpdatedAt") FROM "LifecycleActions" WHERE "BatchId" = "LifecycleBatches"."Id"), "CreatedAt"),
            "Label", "RelatedTicketId", "Notes"
        FROM "LifecycleBatches"
        """,
        $"""
        {IntoBatches} "CreatorId")
        {NewBatch} 'lifecycle', "Id", "Reason", '', "RequestedBy", 'system', 'Planned', "CreatedAt", "UpdatedAt", "AdminId"
        FROM "LifecycleActions" WHERE "BatchId" IS NULL
        """,
        $"""
        {IntoRows} "IsDeleted", "PersonId", "AwaitedTarget", "ResourceKey", "Error", "MadeAt", "CompletedAt", "Type", "AccountId", "VpnRecordId",
            "Group", "TypedUntil", "Reason", "Notes", "RequestedBy", "Admin", "AdminId", "ScheduledFor", "DueAt", "RunningFor", "StartedAt",
            "StartedBy", "Outcome", "ChangedAccount", "ChangedVpn", "ChangedPerson", "RelatedRequestId", "RelatedTicketId", "Entries")
        SELECT 0, 'action', "Id", COALESCE("BatchId", "Id"), "Position" + 1, '', "Username", "DirectoryId", "CreatedAt", "UpdatedAt",
            {none}, "GrantRequestIds",
            CASE WHEN "State" = 'Queued' THEN 'Planned'
                WHEN "State" = 'Completed' THEN 'Done'
                WHEN "State" = 'Processing' AND "AppliedAt" IS NULL THEN 'Waiting'
                WHEN "State" = 'Processing' AND "GrantRequestIds" = {none} THEN 'Confirming'
                WHEN "State" IN ('Processing', 'Pending') THEN 'Held'
                WHEN "State" = 'Failed' AND "AppliedAt" IS NOT NULL THEN 'Blocked'
                WHEN "State" = 'Failed' OR ("State" = 'Deleted' AND "Error" IS NOT NULL) THEN 'Failed'
                ELSE 'Skipped' END,
            "State" = 'Deleted', (SELECT "Id" FROM "People" WHERE "DirectoryId" = former."DirectoryId" AND former."AppliedAt" IS NOT NULL), 'directory',
            "ResourceKey", "Error", "AppliedAt", "CompletedAt", "Type", "AccountId", "VpnRecordId",
            "Group", "Until", "Reason", "Notes", "RequestedBy", "Admin", "AdminId", "ScheduledFor", "DueAt", "RunningFor", "StartedAt",
            "StartedBy", "Outcome", "ChangedAccount", "ChangedVpn", FALSE, "RelatedRequestId", "RelatedTicketId", "Entries"
        FROM "LifecycleActions" AS former
        """,
    ];

    private static string[] Syncs(string none) =>
    [
        $"""
        {IntoBatches} "CompletedAt", "CreatorId", "CancelledBy", "CancelReason", "Until", "IsDryRun", "DryRunId", "ClaimedRoles", "IsRunning",
            "Accounts", "VpnRecords", "VpnRecordsWithoutAccount", "CountsJson")
        {NewBatch} 'sync', "Id", CASE WHEN "IsDryRun" THEN 'Dry run' ELSE "Reason" END, LOWER("Reason" || ' ' || "StartedBy"), "StartedBy", "Channel",
            CASE WHEN "State" = 'Running' AND "Accounts" IS NULL THEN 'Planning' WHEN "State" = 'Failed' THEN 'Stopped' ELSE "State" END,
            "StartedAt", COALESCE("FinishedAt", "StartedAt"), "FinishedAt", "StartedById", CASE WHEN "State" = 'Failed' THEN 'system' END, "Problem",
            "Until", "IsDryRun", "DryRunId", "ClaimedRoles", "IsRunning", "Accounts", "VpnRecords", "VpnRecordsWithoutAccount", "CountsJson"
        FROM "SyncRuns"
        """,
        $"""
        {IntoRows} "Email", "GivesVpn", "VpnRecordId", "RequestId", "Error", "Note", "MadeAt", "CompletedAt")
        SELECT 0, 'sync', former."Id", "RunId", ROW_NUMBER() OVER (PARTITION BY "RunId" ORDER BY "Username"), "Name", "Username", "DirectoryId", "At", "At",
            "Groups", {none},
            CASE WHEN "Action" = 'Adopted' THEN 'Done'
                WHEN "Action" <> 'Planned' OR run."IsDryRun" THEN "Action"
                WHEN run."IsRunning" THEN 'Waiting'
                ELSE 'Skipped' END,
            "Email", "GivesVpn", "VpnRecordId", (SELECT "Id" FROM "Requests" WHERE "Id" = former."RequestId"),
            CASE WHEN "Action" = 'Failed' THEN "Note" END, CASE WHEN "Action" <> 'Failed' THEN "Note" END,
            CASE WHEN "Action" = 'Adopted' THEN "At" END, CASE WHEN "Action" <> 'Planned' THEN "At" END
        FROM "SyncRows" AS former JOIN "SyncRuns" AS run ON run."Id" = former."RunId"
        """,
    ];

    /// <summary>
    /// Converts VPN imports. One that was still creating records had not mailed the faculty, so its rows get no <c>InvitedAt</c>.
    /// </summary>
    private static string[] VpnImports(string none) =>
    [
        $"""
        {IntoBatches} "Portal", "Status", "Notes", "ProcessedAt", "ExpiresAt")
        {NewBatch} 'vpn-import', "Id", "FileName", LOWER("FileName" || ' ' || "ImportedBy"), "ImportedBy", 'studio',
            CASE WHEN "IsProposing" THEN 'Planning' WHEN "MakingAfter" IS NOT NULL THEN 'Running' WHEN "State" = 'Completed' THEN "State" ELSE 'Planned' END,
            "CreatedAt", "UpdatedAt", "Portal", "State", "Notes", "ProcessedAt", "ExpiresAt"
        FROM "VpnImports"
        """,
        $"""
        {IntoRows} "Match", "Email", "Notes", "RawJson", "IsLookedUp", "DirectoryUsername", "DirectoryName", "DirectoryEmail", "Department",
            "MatchedBy", "MatchedAt", "MatchNotes", "Error", "MadeId", "MadeAt", "CompletedAt", "InvitedAt")
        SELECT 0, 'vpn-import', former."Id", "ImportId", "Number", COALESCE("Name", ''), "Username", "DirectoryId", former."CreatedAt", former."UpdatedAt",
            {none}, {none},
            CASE WHEN "RecordId" IS NOT NULL THEN 'Done'
                WHEN "Error" IS NOT NULL THEN 'Failed'
                WHEN former."State" = 'Matched' AND "Number" > list."MakingAfter" THEN 'Waiting'
                WHEN former."State" = 'NoMatch' THEN 'Skipped'
                ELSE 'Planned' END,
            former."State", "Email", former."Notes", "RawJson", "IsLookedUp", "DirectoryUsername", "DirectoryName", "DirectoryEmail", "Department",
            "MatchedBy", "MatchedAt", "MatchNotes", "Error", "RecordId", "RecordCreatedAt", "RecordCreatedAt",
            CASE WHEN "RecordId" IS NOT NULL AND list."MakingAfter" IS NULL THEN former."UpdatedAt" END
        FROM "VpnImportRows" AS former JOIN "VpnImports" AS list ON list."Id" = former."ImportId"
        """,
    ];

    /// <summary>Derives each batch's counts and state from its rows. A batch that was under way gets a job at the next start.</summary>
    private static string[] Figures =>
    [
        $"""
        UPDATE "Batches" SET "Total" = {Count("TRUE")}, "Succeeded" = {Count("""own."State" = 'Done'""")}, "Failed" = {Count("""own."Error" IS NOT NULL""")}
        WHERE "Discriminator" <> 'accounts'
        """,
        """UPDATE "Batches" SET "Total" = "Accounts" WHERE "CountsJson" IS NOT NULL AND "Accounts" IS NOT NULL""",
        $"""
        UPDATE "Batches" SET "State" = CASE WHEN {Count("""own."State" IN ('Waiting', 'Held', 'Confirming')""")} > 0 THEN 'Running'
            WHEN {Count("""own."State" = 'Planned'""")} > 0 THEN 'Planned'
            WHEN "Failed" = 0 THEN 'Completed' WHEN "Succeeded" = 0 THEN 'Failed' ELSE 'Partial' END
        WHERE "Discriminator" = 'lifecycle'
        """,
        """UPDATE "Batches" SET "CompletedAt" = "UpdatedAt" WHERE "CompletedAt" IS NULL AND "State" IN ('Completed', 'Partial', 'Failed')""",
        """
        INSERT INTO "UpgradeSteps" ("Id", "Kind", "SubjectId") SELECT 'batch ' || "Id", 'batch', "Id" FROM "Batches"
        WHERE "Discriminator" <> 'accounts' AND "State" IN ('Planning', 'Running')
        """,
    ];

    private static string Count(string condition) =>
        $"""(SELECT COUNT(*) FROM "BatchRows" AS own WHERE own."BatchId" = "Batches"."Id" AND {condition})""";
}
