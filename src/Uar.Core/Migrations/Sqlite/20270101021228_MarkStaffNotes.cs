using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Uar.Core.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class MarkStaffNotes : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<bool>(
                name: "IsStaffNote",
                table: "Decisions",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            // Nothing records that approvals were given together, but they share their approver, their comment and their minute.
            migrationBuilder.Sql($"""
                UPDATE "Decisions" SET "IsStaffNote" = TRUE WHERE "Id" IN (
                    SELECT "Id" FROM (
                        SELECT "Id", "At" - LAG("At") OVER alike AS since, LEAD("At") OVER alike - "At" AS until
                        FROM "Decisions" WHERE "Outcome" = 'approved' AND "Comment" IS NOT NULL AND "TaskId" IS NOT NULL
                        WINDOW alike AS (PARTITION BY "DeciderId", "Comment" ORDER BY "At")) AS approvals
                    WHERE since < {TimeSpan.TicksPerMinute} OR until < {TimeSpan.TicksPerMinute});
                """);

            // A second admin's confirmation of a direct grant.
            migrationBuilder.Sql("""
                UPDATE "Decisions" SET "IsStaffNote" = TRUE
                WHERE "Outcome" = 'approved' AND "TokenId" = 1 AND "RequestId" IN (SELECT "Id" FROM "Requests" WHERE "Workflow" = '(direct)');
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "IsStaffNote",
                table: "Decisions");
        }
    }
}
