using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Uar.Core.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class ReportIndexes : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateIndex(
                name: "IX_Requests_Sponsor",
                table: "Requests",
                column: "Sponsor",
                filter: "\"Sponsor\" IS NOT NULL");

            migrationBuilder.CreateIndex(
                name: "IX_People_MergedIntoId",
                table: "People",
                column: "MergedIntoId");

            migrationBuilder.CreateIndex(
                name: "IX_People_Name",
                table: "People",
                column: "Name");

            migrationBuilder.CreateIndex(
                name: "IX_Grants_From",
                table: "Grants",
                column: "From");

            migrationBuilder.CreateIndex(
                name: "IX_Grants_RemovedAt",
                table: "Grants",
                column: "RemovedAt");

            migrationBuilder.CreateIndex(
                name: "IX_Grants_State_From",
                table: "Grants",
                columns: new[] { "State", "From" });

            migrationBuilder.CreateIndex(
                name: "IX_Decisions_AbsentId",
                table: "Decisions",
                column: "AbsentId");

            migrationBuilder.CreateIndex(
                name: "IX_Decisions_Decider",
                table: "Decisions",
                column: "Decider");

            migrationBuilder.CreateIndex(
                name: "IX_Decisions_DeciderId",
                table: "Decisions",
                column: "DeciderId");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropIndex(
                name: "IX_Requests_Sponsor",
                table: "Requests");

            migrationBuilder.DropIndex(
                name: "IX_People_MergedIntoId",
                table: "People");

            migrationBuilder.DropIndex(
                name: "IX_People_Name",
                table: "People");

            migrationBuilder.DropIndex(
                name: "IX_Grants_From",
                table: "Grants");

            migrationBuilder.DropIndex(
                name: "IX_Grants_RemovedAt",
                table: "Grants");

            migrationBuilder.DropIndex(
                name: "IX_Grants_State_From",
                table: "Grants");

            migrationBuilder.DropIndex(
                name: "IX_Decisions_AbsentId",
                table: "Decisions");

            migrationBuilder.DropIndex(
                name: "IX_Decisions_Decider",
                table: "Decisions");

            migrationBuilder.DropIndex(
                name: "IX_Decisions_DeciderId",
                table: "Decisions");
        }
    }
}
