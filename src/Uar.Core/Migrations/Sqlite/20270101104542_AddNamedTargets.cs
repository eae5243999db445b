using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Uar.Core.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class AddNamedTargets : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropIndex(
                name: "IX_Drifts_DirectoryId_Group",
                table: "Drifts");

            migrationBuilder.DropIndex(
                name: "IX_Assignments_EntitlementId",
                table: "Assignments");

            migrationBuilder.AddColumn<string>(
                name: "Entitlements",
                table: "Resources",
                type: "TEXT",
                nullable: false,
                defaultValue: "[]");

            migrationBuilder.AddColumn<string>(
                name: "Entitlements",
                table: "Grants",
                type: "TEXT",
                nullable: false,
                defaultValue: "[]");

            migrationBuilder.AddColumn<bool>(
                name: "IsInRetiredTarget",
                table: "Entitlements",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<string>(
                name: "Member",
                table: "Drifts",
                type: "TEXT",
                nullable: false,
                defaultValue: "");

            migrationBuilder.AddColumn<string>(
                name: "Target",
                table: "Drifts",
                type: "TEXT",
                nullable: false,
                defaultValue: "directory");

            migrationBuilder.AddColumn<string>(
                name: "Member",
                table: "Assignments",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "OwnsAccount",
                table: "Assignments",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "TakenOverBy",
                table: "Assignments",
                type: "TEXT",
                nullable: true);

            migrationBuilder.Sql("""UPDATE "Drifts" SET "Member" = "DirectoryId";""");

            migrationBuilder.AlterColumn<string>(
                name: "DirectoryId",
                table: "Drifts",
                type: "TEXT",
                nullable: true,
                oldClrType: typeof(string),
                oldType: "TEXT");

            migrationBuilder.CreateTable(
                name: "PosixIds",
                columns: table => new
                {
                    Number = table.Column<int>(type: "INTEGER", nullable: false),
                    Holder = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_PosixIds", x => x.Number);
                });

            migrationBuilder.CreateTable(
                name: "SshKeys",
                columns: table => new
                {
                    Id = table.Column<string>(type: "TEXT", nullable: false),
                    PersonId = table.Column<string>(type: "TEXT", nullable: false),
                    Key = table.Column<string>(type: "TEXT", nullable: false),
                    Fingerprint = table.Column<string>(type: "TEXT", nullable: false),
                    Comment = table.Column<string>(type: "TEXT", nullable: true),
                    AddedAt = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_SshKeys", x => x.Id);
                });

            migrationBuilder.CreateTable(
                name: "TargetAccounts",
                columns: table => new
                {
                    Target = table.Column<string>(type: "TEXT", nullable: false),
                    PersonId = table.Column<string>(type: "TEXT", nullable: false),
                    Key = table.Column<string>(type: "TEXT", nullable: false),
                    Name = table.Column<string>(type: "TEXT", nullable: false),
                    KeptLocked = table.Column<bool>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_TargetAccounts", x => new { x.Target, x.PersonId });
                });

            migrationBuilder.CreateIndex(
                name: "IX_Drifts_DirectoryId",
                table: "Drifts",
                column: "DirectoryId");

            migrationBuilder.CreateIndex(
                name: "IX_Drifts_Group_Member",
                table: "Drifts",
                columns: new[] { "Group", "Member" },
                unique: true);

            migrationBuilder.CreateIndex(
                name: "IX_Assignments_EntitlementId_Member",
                table: "Assignments",
                columns: new[] { "EntitlementId", "Member" });

            migrationBuilder.CreateIndex(
                name: "IX_Assignments_Target_ConfirmedAt",
                table: "Assignments",
                columns: new[] { "Target", "ConfirmedAt" });

            migrationBuilder.CreateIndex(
                name: "IX_PosixIds_Holder",
                table: "PosixIds",
                column: "Holder");

            migrationBuilder.CreateIndex(
                name: "IX_SshKeys_PersonId_Fingerprint",
                table: "SshKeys",
                columns: new[] { "PersonId", "Fingerprint" },
                unique: true);

            migrationBuilder.CreateIndex(
                name: "IX_TargetAccounts_Target_Key",
                table: "TargetAccounts",
                columns: new[] { "Target", "Key" },
                unique: true);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "PosixIds");

            migrationBuilder.DropTable(
                name: "SshKeys");

            migrationBuilder.DropTable(
                name: "TargetAccounts");

            migrationBuilder.DropIndex(
                name: "IX_Drifts_DirectoryId",
                table: "Drifts");

            migrationBuilder.DropIndex(
                name: "IX_Drifts_Group_Member",
                table: "Drifts");

            migrationBuilder.DropIndex(
                name: "IX_Assignments_EntitlementId_Member",
                table: "Assignments");

            migrationBuilder.DropIndex(
                name: "IX_Assignments_Target_ConfirmedAt",
                table: "Assignments");

            migrationBuilder.DropColumn(
                name: "Entitlements",
                table: "Resources");

            migrationBuilder.DropColumn(
                name: "Entitlements",
                table: "Grants");

            migrationBuilder.DropColumn(
                name: "IsInRetiredTarget",
                table: "Entitlements");

            migrationBuilder.DropColumn(
                name: "Member",
                table: "Drifts");

            migrationBuilder.DropColumn(
                name: "Target",
                table: "Drifts");

            migrationBuilder.DropColumn(
                name: "Member",
                table: "Assignments");

            migrationBuilder.DropColumn(
                name: "OwnsAccount",
                table: "Assignments");

            migrationBuilder.DropColumn(
                name: "TakenOverBy",
                table: "Assignments");

            migrationBuilder.AlterColumn<string>(
                name: "DirectoryId",
                table: "Drifts",
                type: "TEXT",
                nullable: false,
                defaultValue: "",
                oldClrType: typeof(string),
                oldType: "TEXT",
                oldNullable: true);

            migrationBuilder.CreateIndex(
                name: "IX_Drifts_DirectoryId_Group",
                table: "Drifts",
                columns: new[] { "DirectoryId", "Group" },
                unique: true);

            migrationBuilder.CreateIndex(
                name: "IX_Assignments_EntitlementId",
                table: "Assignments",
                column: "EntitlementId");
        }
    }
}
