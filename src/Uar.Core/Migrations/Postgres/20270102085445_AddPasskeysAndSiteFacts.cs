using System;
using System.Collections.Generic;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Uar.Core.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class AddPasskeysAndSiteFacts : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<DateTimeOffset>(
                name: "PasskeyAt",
                table: "Sessions",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "PasskeyId",
                table: "Sessions",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<List<string>>(
                name: "EarlierGrantIds",
                table: "ReviewItems",
                type: "text[]",
                nullable: false,
                defaultValueSql: "'{}'");

            migrationBuilder.AddColumn<string>(
                name: "AccountFolder",
                table: "Resources",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<DateTimeOffset>(
                name: "LetInByMailAt",
                table: "People",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Issuer",
                table: "Identities",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "PasskeyId",
                table: "Decisions",
                type: "text",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "Passkeys",
                columns: table => new
                {
                    Id = table.Column<string>(type: "text", nullable: false),
                    PersonId = table.Column<string>(type: "text", nullable: false),
                    Name = table.Column<string>(type: "text", nullable: false),
                    PublicKey = table.Column<byte[]>(type: "bytea", nullable: false),
                    SignCount = table.Column<long>(type: "bigint", nullable: false),
                    AddedAt = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: false),
                    LastUsedAt = table.Column<DateTimeOffset>(type: "timestamp with time zone", nullable: true),
                    Revision = table.Column<int>(type: "integer", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Passkeys", x => x.Id);
                });

            migrationBuilder.CreateTable(
                name: "SiteFacts",
                columns: table => new
                {
                    Name = table.Column<string>(type: "text", nullable: false),
                    Value = table.Column<string>(type: "text", nullable: false),
                    Revision = table.Column<int>(type: "integer", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_SiteFacts", x => x.Name);
                });

            migrationBuilder.CreateIndex(
                name: "IX_Passkeys_PersonId",
                table: "Passkeys",
                column: "PersonId");

            // An account that Uar made got its password by a mailed link.
            migrationBuilder.Sql("""
                UPDATE "People" SET "LetInByMailAt" =
                    (SELECT MAX("ActivatedAt") FROM "Accounts" WHERE "DirectoryId" = "People"."DirectoryId" AND "Origin" = 'Created')
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "Passkeys");

            migrationBuilder.DropTable(
                name: "SiteFacts");

            migrationBuilder.DropColumn(
                name: "PasskeyAt",
                table: "Sessions");

            migrationBuilder.DropColumn(
                name: "PasskeyId",
                table: "Sessions");

            migrationBuilder.DropColumn(
                name: "EarlierGrantIds",
                table: "ReviewItems");

            migrationBuilder.DropColumn(
                name: "AccountFolder",
                table: "Resources");

            migrationBuilder.DropColumn(
                name: "LetInByMailAt",
                table: "People");

            migrationBuilder.DropColumn(
                name: "Issuer",
                table: "Identities");

            migrationBuilder.DropColumn(
                name: "PasskeyId",
                table: "Decisions");
        }
    }
}
