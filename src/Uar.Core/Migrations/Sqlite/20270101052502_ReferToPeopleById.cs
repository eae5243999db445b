using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Uar.Core.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class ReferToPeopleById : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            // SQLite copies these tables in several transactions. This lets a start that was interrupted begin again.
            migrationBuilder.Sql("""
                DROP TABLE IF EXISTS "ef_temp_Grants";
                DROP TABLE IF EXISTS "ef_temp_LifecycleActions";
                DROP TABLE IF EXISTS "ef_temp_VpnRecords";
                """);

            migrationBuilder.DropForeignKey(
                name: "FK_Grants_Accounts_AccountId",
                table: "Grants");

            migrationBuilder.DropForeignKey(
                name: "FK_VpnRecords_Accounts_AccountId",
                table: "VpnRecords");

            migrationBuilder.DropColumn(
                name: "EndedAccessJson",
                table: "LifecycleActions");

            migrationBuilder.DropColumn(
                name: "Person",
                table: "Grants");

            migrationBuilder.DropColumn(
                name: "AccountId",
                table: "Grants");

            migrationBuilder.DropColumn(
                name: "AccountId",
                table: "VpnRecords");

            migrationBuilder.AddForeignKey(
                name: "FK_Grants_People_PersonId",
                table: "Grants",
                column: "PersonId",
                principalTable: "People",
                principalColumn: "Id",
                onDelete: ReferentialAction.Restrict);

            migrationBuilder.AddForeignKey(
                name: "FK_VpnRecords_People_PersonId",
                table: "VpnRecords",
                column: "PersonId",
                principalTable: "People",
                principalColumn: "Id",
                onDelete: ReferentialAction.Restrict);
        }
    }
}
