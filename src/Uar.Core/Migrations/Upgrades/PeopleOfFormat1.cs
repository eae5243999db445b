namespace Uar.Core.Migrations.Upgrades;

/// <summary>
/// The SQL that creates people from the rows of release 0.1.0, for both databases. Those rows identified someone by directory id, or by
/// issuer and subject. That becomes the person's id, so decisions, links and queued jobs stay valid. A migration runs it, so it must never
/// change.
/// </summary>
internal static class PeopleOfFormat1
{
    /// <summary>
    /// Every identity, with the names that each table has for it. The row with the lowest <c>place</c> describes the person.
    /// </summary>
    private const string Seen = """
        SELECT "DirectoryId" AS id, "Username" AS username, "Name" AS name, "Email" AS email, "CreatedAt" AS met, 1 AS place FROM "Accounts"
        UNION ALL SELECT "Id", "Username", "Name", "Email", "SignedInAt", 2 FROM "ClaimedPeople"
        UNION ALL SELECT "RequesterId", COALESCE("Username", "Email", "Id"), "Name", CASE WHEN "LinkedDirectoryId" IS NULL THEN "Email" END, "CreatedAt", 3
            FROM "Requests" WHERE "RequesterId" IS NOT NULL
        UNION ALL SELECT "DirectoryId", "Username", "Name", NULL, "CreatedAt", 4 FROM "Sessions"
        UNION ALL SELECT "DeciderId", "Decider", "DeciderName", NULL, "At", 5 FROM "Decisions" WHERE "DeciderId" LIKE '________-____-____-____-____________'
        UNION ALL SELECT "AbsentId", "Absent", "AbsentName", NULL, "From", 6 FROM "Deputations"
        UNION ALL SELECT "DeputyId", "Deputy", "DeputyName", NULL, "From", 6 FROM "Deputations"
        UNION ALL SELECT "DirectoryId", COALESCE("DirectoryUsername", "Username"), "Name", NULL, "CreatedAt", 7 FROM "VpnRecords" WHERE "DirectoryId" IS NOT NULL
        UNION ALL SELECT "DirectoryId", "Username", "Name", NULL, "FirstSeenAt", 8 FROM "Drifts" WHERE "State" = 'Removing'
        """;

    /// <summary>The SQL for the name by which a request identified a holder who had no account.</summary>
    private const string NameWithoutAccount = """
        COALESCE((SELECT "Person" FROM "Grants" WHERE "RequestId" = "Requests"."Id"), "Requests"."Username", "Requests"."Email", "Requests"."Id")
        """;

    private const string NeedsPerson = """
        "PersonId" IS NULL AND ("Workflow" = '(direct)' OR "Id" IN (SELECT "RequestId" FROM "Grants") OR "Id" IN (SELECT "RequestId" FROM "EndpointAccesses"))
        """;

    /// <param name="none">This database's SQL for an empty list.</param>
    /// <param name="newline">This database's SQL for a line break.</param>
    public static IEnumerable<string> Statements(string none, string newline) => [.. People(none, newline), .. Holders, .. Steps];

    private static string[] People(string none, string newline) =>
    [
        $"""
        INSERT INTO "People" ("Id", "DirectoryId", "Username", "Name", "Email", "CreatedAt", "SearchText", "FormerIds", "ClaimedRoleValues", "Revision")
        SELECT id, CASE WHEN id NOT LIKE 'sso:%' THEN id END, username, name, email, first_met, '', {none}, {none}, 0
        FROM (SELECT seen.*, MIN(met) OVER (PARTITION BY id) AS first_met, ROW_NUMBER() OVER (PARTITION BY id ORDER BY place, met DESC) AS turn
            FROM ({Seen}) AS seen) AS ranked
        WHERE turn = 1;
        """,
        """INSERT INTO "Identities" ("Value", "PersonId") SELECT "Id", "Id" FROM "People";""",
        """
        UPDATE "People" SET "SignedOnAt" = claimed."SignedInAt", "ClaimedRoleValues" = claimed."RoleValues", "ClaimedEmail" = claimed."Email"
        FROM "ClaimedPeople" AS claimed WHERE claimed."Id" = "People"."Id";
        """,
        """
        UPDATE "Requests" SET "PersonId" = COALESCE((SELECT "DirectoryId" FROM "Accounts" WHERE "Id" = "Requests"."AccountId"), "RequesterId")
        WHERE "AccountId" IS NOT NULL OR "RequesterId" IS NOT NULL;
        """,
        $"""
        INSERT INTO "People" ("Id", "Username", "Name", "Email", "CreatedAt", "SearchText", "FormerIds", "ClaimedRoleValues", "Revision")
        SELECT lower(MIN(id)), username, MAX(name), MAX(email), MIN(met), '', {none}, {none}, 0
        FROM (SELECT "Id" AS id, {NameWithoutAccount} AS username, "Name" AS name, "Email" AS email, "CreatedAt" AS met
            FROM "Requests" WHERE {NeedsPerson}) AS guests
        GROUP BY username;
        """,
        $"""
        UPDATE "Requests" SET "PersonId" = (SELECT guest."Id" FROM "People" AS guest WHERE guest."Username" = {NameWithoutAccount}
            AND NOT EXISTS (SELECT 1 FROM "Identities" WHERE "Value" = guest."Id"))
        WHERE {NeedsPerson};
        """,
        $"""UPDATE "People" SET "SearchText" = lower("Username" || {newline} || "Name" || {newline} || COALESCE("Email", ''));""",
    ];

    private static string[] Holders =>
    [
        // If the record's request has a live grant without an account, the record goes to that grant's holder.
        """
        UPDATE "VpnRecords" SET "PersonId" = COALESCE(
            (SELECT request."PersonId" FROM "Requests" AS request JOIN "Grants" AS given ON given."RequestId" = request."Id"
                WHERE request."Id" = "VpnRecords"."RequestId" AND given."AccountId" IS NULL AND given."State" = 'Live'),
            (SELECT "DirectoryId" FROM "Accounts" WHERE "Id" = "VpnRecords"."AccountId"),
            "DirectoryId",
            (SELECT MIN(request."PersonId") FROM "VpnGrants" AS own JOIN "Requests" AS request ON request."Id" = own."RequestId"
                WHERE own."RecordId" = "VpnRecords"."Id"),
            (SELECT "PersonId" FROM "Requests" WHERE "Id" = "VpnRecords"."RequestId")),
            "DirectoryId" = COALESCE("DirectoryId", (SELECT "DirectoryId" FROM "Accounts" WHERE "Id" = "VpnRecords"."AccountId"));
        """,
        """
        UPDATE "Requests" SET "PersonId" = record."PersonId"
        FROM "VpnGrants" AS own JOIN "VpnRecords" AS record ON record."Id" = own."RecordId" WHERE own."RequestId" = "Requests"."Id";
        """,

        // A sponsor who has answered is known for certain. The others are looked up at the next start.
        """
        UPDATE "Requests" SET "SponsorId" = (SELECT MIN("DeciderId") FROM "Decisions"
            WHERE "RequestId" = "Requests"."Id" AND "Decider" = "Requests"."Sponsor" AND "DeciderId" IN (SELECT "Id" FROM "People"))
        WHERE "Sponsor" IS NOT NULL;
        """,
        """
        UPDATE "Grants" SET "PersonId" = request."PersonId", "SponsorId" = request."SponsorId", "CurrentRequestId" = request."Id"
        FROM "Requests" AS request WHERE request."Id" = "Grants"."RequestId";
        """,
        """
        UPDATE "Requests" SET "SponsorId" = (SELECT "SponsorId" FROM "Grants" WHERE "Id" = "Requests"."RenewsGrantId")
        WHERE "SponsorId" IS NULL AND "RenewsGrantId" IS NOT NULL;
        """,
        """
        UPDATE "Grants" SET "SponsorId" = request."SponsorId"
        FROM "Requests" AS request WHERE request."Id" = "Grants"."RequestId" AND request."RenewsGrantId" IS NOT NULL;
        """,
        $"""
        INSERT INTO "FormerNames" ("Name", "PersonId")
        SELECT DISTINCT known.name, known.id FROM (
            SELECT id, username AS name FROM ({Seen}) AS seen UNION SELECT id, email FROM ({Seen}) AS seen UNION SELECT "PersonId", "Person" FROM "Grants"
        ) AS known JOIN "People" AS person ON person."Id" = known.id
        WHERE known.name <> person."Username" AND known.name <> COALESCE(person."Email", '');
        """,

        // In 0.1.0, KeptDisabled had no meaning for a linked account.
        """UPDATE "Accounts" SET "KeptDisabled" = FALSE WHERE "Origin" = 'Linked';""",
    ];

    /// <summary>What is left for <see cref="FinishUpgrade"/>. A new database has no resources yet, and so gets no step.</summary>
    private static string[] Steps =>
    [
        """
        INSERT INTO "UpgradeSteps" ("Id", "Kind")
        SELECT kind, kind FROM (SELECT 'grants' AS kind UNION SELECT 'names') AS kinds WHERE EXISTS (SELECT 1 FROM "Resources");
        """,
        """
        INSERT INTO "UpgradeSteps" ("Id", "Kind", "SubjectId", "At", "Name", "State", "Json")
        SELECT "Id", 'endpoint', "RequestId", "LatestEndWithoutGrant", "Endpoint",
            CASE WHEN "State" = 'Open' AND "OpenedAt" IS NOT NULL THEN 'Opened' ELSE "State" END, "FactsJson"
        FROM "EndpointAccesses" WHERE "State" <> 'Closed';
        """,
        """
        INSERT INTO "UpgradeSteps" ("Id", "Kind", "SubjectId", "At", "Json", "State")
        SELECT id, 'disabled', id, at, ended, enabling FROM (
            SELECT disabling."Id" AS id, COALESCE("AppliedAt", "StartedAt") AS at, "EndedAccessJson" AS ended,
                (SELECT MIN(later."State") FROM "LifecycleActions" AS later WHERE later."AccountId" = disabling."AccountId"
                    AND later."Type" LIKE 'enable%' AND later."StartedAt" > disabling."StartedAt"
                    AND (later."State" = 'Completed' OR (later."State" IN ('Pending', 'Processing') AND later."AppliedAt" IS NOT NULL))) AS enabling
            FROM "LifecycleActions" AS disabling
            WHERE "EndedAccessJson" IS NOT NULL AND "AccountId" IS NOT NULL AND "StartedAt" IS NOT NULL) AS disablings
        WHERE enabling IS NULL OR enabling <> 'Completed';
        """,
        """
        INSERT INTO "UpgradeSteps" ("Id", "Kind", "SubjectId")
        SELECT "Id", 'incident', "Id" FROM "Incidents" WHERE "State" = 'Open'
            AND ("Job" LIKE '%"name":"account.sync"%' OR "Job" LIKE '%"name":"endpoint.call"%' OR "Job" LIKE '%"name":"directory.remove-member"%');
        """,
    ];
}
