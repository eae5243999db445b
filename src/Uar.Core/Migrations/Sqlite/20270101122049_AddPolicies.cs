using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Uar.Core.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class AddPolicies : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.Sql("""
                INSERT INTO "UpgradeSteps" ("Id", "Kind") SELECT 'forms', 'forms' WHERE EXISTS (SELECT 1 FROM "WorkflowVersions")
                """);

            migrationBuilder.AddColumn<long>(
                name: "RetiredAt",
                table: "WorkflowVersions",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "NotBefore",
                table: "WaitingJobs",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Stage",
                table: "Tasks",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "Visit",
                table: "Tasks",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AlterColumn<string>(
                name: "Workflow",
                table: "Resources",
                type: "TEXT",
                nullable: true,
                oldClrType: typeof(string),
                oldType: "TEXT");

            migrationBuilder.AddColumn<string>(
                name: "Owners",
                table: "Resources",
                type: "TEXT",
                nullable: false,
                defaultValue: "[]");

            migrationBuilder.AddColumn<string>(
                name: "Policy",
                table: "Resources",
                type: "TEXT",
                nullable: false,
                defaultValue: "{}");

            migrationBuilder.AddColumn<string>(
                name: "AgreementVersion",
                table: "Requests",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Requester",
                table: "Requests",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "AgreementVersion",
                table: "Grants",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "SkippedStages",
                table: "Grants",
                type: "TEXT",
                nullable: false,
                defaultValue: "[]");

            migrationBuilder.AddColumn<string>(
                name: "Stage",
                table: "Decisions",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "Visit",
                table: "Decisions",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Department",
                table: "BuiltInUsers",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Manager",
                table: "BuiltInUsers",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Title",
                table: "BuiltInUsers",
                type: "TEXT",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "Agreements",
                columns: table => new
                {
                    Version = table.Column<string>(type: "TEXT", nullable: false),
                    Text = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Agreements", x => x.Version);
                });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "Agreements");

            migrationBuilder.DropColumn(
                name: "RetiredAt",
                table: "WorkflowVersions");

            migrationBuilder.DropColumn(
                name: "NotBefore",
                table: "WaitingJobs");

            migrationBuilder.DropColumn(
                name: "Stage",
                table: "Tasks");

            migrationBuilder.DropColumn(
                name: "Visit",
                table: "Tasks");

            migrationBuilder.DropColumn(
                name: "Owners",
                table: "Resources");

            migrationBuilder.DropColumn(
                name: "Policy",
                table: "Resources");

            migrationBuilder.DropColumn(
                name: "AgreementVersion",
                table: "Requests");

            migrationBuilder.DropColumn(
                name: "Requester",
                table: "Requests");

            migrationBuilder.DropColumn(
                name: "AgreementVersion",
                table: "Grants");

            migrationBuilder.DropColumn(
                name: "SkippedStages",
                table: "Grants");

            migrationBuilder.DropColumn(
                name: "Stage",
                table: "Decisions");

            migrationBuilder.DropColumn(
                name: "Visit",
                table: "Decisions");

            migrationBuilder.DropColumn(
                name: "Department",
                table: "BuiltInUsers");

            migrationBuilder.DropColumn(
                name: "Manager",
                table: "BuiltInUsers");

            migrationBuilder.DropColumn(
                name: "Title",
                table: "BuiltInUsers");

            migrationBuilder.AlterColumn<string>(
                name: "Workflow",
                table: "Resources",
                type: "TEXT",
                nullable: false,
                defaultValue: "",
                oldClrType: typeof(string),
                oldType: "TEXT",
                oldNullable: true);
        }
    }
}
