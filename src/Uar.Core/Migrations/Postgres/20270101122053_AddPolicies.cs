using System;
using System.Collections.Generic;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Uar.Core.Migrations.Postgres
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

            migrationBuilder.AddColumn<DateTimeOffset>(
                name: "RetiredAt",
                table: "WorkflowVersions",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<DateTimeOffset>(
                name: "NotBefore",
                table: "WaitingJobs",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Stage",
                table: "Tasks",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "Visit",
                table: "Tasks",
                type: "integer",
                nullable: true);

            migrationBuilder.AlterColumn<string>(
                name: "Workflow",
                table: "Resources",
                type: "text",
                nullable: true,
                oldClrType: typeof(string),
                oldType: "text");

            migrationBuilder.AddColumn<List<string>>(
                name: "Owners",
                table: "Resources",
                type: "text[]",
                nullable: false,
                defaultValueSql: "'{}'");

            migrationBuilder.AddColumn<string>(
                name: "Policy",
                table: "Resources",
                type: "text",
                nullable: false,
                defaultValue: "{}");

            migrationBuilder.AddColumn<string>(
                name: "AgreementVersion",
                table: "Requests",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Requester",
                table: "Requests",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "AgreementVersion",
                table: "Grants",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<List<string>>(
                name: "SkippedStages",
                table: "Grants",
                type: "text[]",
                nullable: false,
                defaultValueSql: "'{}'");

            migrationBuilder.AddColumn<string>(
                name: "Stage",
                table: "Decisions",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "Visit",
                table: "Decisions",
                type: "integer",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Department",
                table: "BuiltInUsers",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Manager",
                table: "BuiltInUsers",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Title",
                table: "BuiltInUsers",
                type: "text",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "Agreements",
                columns: table => new
                {
                    Version = table.Column<string>(type: "text", nullable: false),
                    Text = table.Column<string>(type: "text", nullable: false)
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
                type: "text",
                nullable: false,
                defaultValue: "",
                oldClrType: typeof(string),
                oldType: "text",
                oldNullable: true);
        }
    }
}
