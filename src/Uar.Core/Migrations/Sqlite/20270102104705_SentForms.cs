using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Uar.Core.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class SentForms : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateTable(
                name: "SentForms",
                columns: table => new
                {
                    Hash = table.Column<string>(type: "TEXT", nullable: false),
                    SenderHash = table.Column<string>(type: "TEXT", nullable: false),
                    Answer = table.Column<byte[]>(type: "BLOB", nullable: false),
                    ExpiresAt = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_SentForms", x => x.Hash);
                });

            migrationBuilder.CreateIndex(
                name: "IX_SentForms_ExpiresAt",
                table: "SentForms",
                column: "ExpiresAt");

            migrationBuilder.CreateIndex(
                name: "IX_SentForms_SenderHash_ExpiresAt",
                table: "SentForms",
                columns: new[] { "SenderHash", "ExpiresAt" });

            // Uar itself wrote these sentences, so they must not be quoted as the approver's.
            migrationBuilder.Sql("""
                UPDATE "Decisions" SET "IsStaffNote" = TRUE
                WHERE "Outcome" = 'rejected' AND "Comment" IN ('The sponsorship was not renewed.', 'Rejected in Slack')
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "SentForms");
        }
    }
}
