using System;
using System.Collections.Generic;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Uar.Core.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class MakeBatchesOfAllBulkWork : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropForeignKey(
                name: "FK_LifecycleEffects_LifecycleActions_ActionId",
                table: "LifecycleEffects");

            migrationBuilder.DropForeignKey(
                name: "FK_LifecycleHistory_LifecycleActions_ActionId",
                table: "LifecycleHistory");

            migrationBuilder.DropIndex(
                name: "IX_Drifts_Group_DirectoryId",
                table: "Drifts");

            migrationBuilder.DropIndex(
                name: "IX_BatchRows_BatchId_State_Kind_Number",
                table: "BatchRows");

            migrationBuilder.DropIndex(
                name: "IX_BatchRows_State",
                table: "BatchRows");

            migrationBuilder.AlterColumn<string>(
                name: "Kind",
                table: "BatchRows",
                type: "text",
                nullable: true,
                oldClrType: typeof(string),
                oldType: "text");

            migrationBuilder.AlterColumn<bool>(
                name: "IsInternal",
                table: "BatchRows",
                type: "boolean",
                nullable: true,
                oldClrType: typeof(bool),
                oldType: "boolean");

            migrationBuilder.AddColumn<string>(
                name: "AccountId",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Admin",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "AdminId",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "AwaitedTarget",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "ChangedAccount",
                table: "BatchRows",
                type: "boolean",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "ChangedPerson",
                table: "BatchRows",
                type: "boolean",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "ChangedVpn",
                table: "BatchRows",
                type: "boolean",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Department",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "DirectoryEmail",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "DirectoryId",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "DirectoryName",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "DirectoryUsername",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Discriminator",
                table: "BatchRows",
                type: "character varying(13)",
                maxLength: 13,
                nullable: false,
                defaultValue: "");

            migrationBuilder.AddColumn<DateTimeOffset>(
                name: "DueAt",
                table: "BatchRows",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "Entries",
                table: "BatchRows",
                type: "integer",
                nullable: true);

            migrationBuilder.AddColumn<List<string>>(
                name: "FormerGroups",
                table: "BatchRows",
                type: "text[]",
                nullable: false,
                defaultValueSql: "'{}'");

            migrationBuilder.AddColumn<bool>(
                name: "GivesVpn",
                table: "BatchRows",
                type: "boolean",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Group",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "GroupDn",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "IsDeleted",
                table: "BatchRows",
                type: "boolean",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "IsLookedUp",
                table: "BatchRows",
                type: "boolean",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Match",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "MatchNotes",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<DateTimeOffset>(
                name: "MatchedAt",
                table: "BatchRows",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "MatchedBy",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "MemberChange",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Notes",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<List<string>>(
                name: "Outcome",
                table: "BatchRows",
                type: "text[]",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "PersonId",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "RawJson",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Reason",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "RelatedRequestId",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "RelatedTicketId",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<List<string>>(
                name: "RequestIds",
                table: "BatchRows",
                type: "text[]",
                nullable: false,
                defaultValueSql: "'{}'");

            migrationBuilder.AddColumn<string>(
                name: "RequestedBy",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "ResourceKey",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "RunningFor",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<DateTimeOffset>(
                name: "ScheduledFor",
                table: "BatchRows",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "Stage",
                table: "BatchRows",
                type: "integer",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<DateTimeOffset>(
                name: "StartedAt",
                table: "BatchRows",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "StartedBy",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Type",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "TypedUntil",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "VpnRecordId",
                table: "BatchRows",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "Accounts",
                table: "Batches",
                type: "integer",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "Adopts",
                table: "Batches",
                type: "boolean",
                nullable: true);

            migrationBuilder.AddColumn<List<string>>(
                name: "Approvers",
                table: "Batches",
                type: "text[]",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "CancellerId",
                table: "Batches",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<List<string>>(
                name: "ClaimedRoles",
                table: "Batches",
                type: "text[]",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "CountsJson",
                table: "Batches",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Discriminator",
                table: "Batches",
                type: "character varying(13)",
                maxLength: 13,
                nullable: false,
                defaultValue: "");

            migrationBuilder.AddColumn<string>(
                name: "DryRunId",
                table: "Batches",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<DateTimeOffset>(
                name: "ExpiresAt",
                table: "Batches",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "IsAdoption",
                table: "Batches",
                type: "boolean",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "IsDryRun",
                table: "Batches",
                type: "boolean",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "IsResting",
                table: "Batches",
                type: "boolean",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<bool>(
                name: "IsRunning",
                table: "Batches",
                type: "boolean",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Label",
                table: "Batches",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "LongestDuration",
                table: "Batches",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Notes",
                table: "Batches",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "Notifies",
                table: "Batches",
                type: "boolean",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Portal",
                table: "Batches",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<DateTimeOffset>(
                name: "ProcessedAt",
                table: "Batches",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "ProcessedBy",
                table: "Batches",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "RelatedTicketId",
                table: "Batches",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "ResourceKey",
                table: "Batches",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Status",
                table: "Batches",
                type: "text",
                nullable: true);

            migrationBuilder.AddColumn<DateTimeOffset>(
                name: "Until",
                table: "Batches",
                type: "timestamp with time zone",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "VpnRecords",
                table: "Batches",
                type: "integer",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "VpnRecordsWithoutAccount",
                table: "Batches",
                type: "integer",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Workflow",
                table: "Batches",
                type: "text",
                nullable: true);

            migrationBuilder.CreateIndex(
                name: "IX_Drifts_DirectoryId_Group",
                table: "Drifts",
                columns: new[] { "DirectoryId", "Group" },
                unique: true);

            migrationBuilder.CreateIndex(
                name: "IX_BatchRows_AccountId",
                table: "BatchRows",
                column: "AccountId");

            migrationBuilder.CreateIndex(
                name: "IX_BatchRows_BatchId_Number",
                table: "BatchRows",
                columns: new[] { "BatchId", "Number" });

            migrationBuilder.CreateIndex(
                name: "IX_BatchRows_BatchId_State_Stage_Number",
                table: "BatchRows",
                columns: new[] { "BatchId", "State", "Stage", "Number" });

            migrationBuilder.CreateIndex(
                name: "IX_BatchRows_Discriminator_CreatedAt_Id",
                table: "BatchRows",
                columns: new[] { "Discriminator", "CreatedAt", "Id" });

            migrationBuilder.CreateIndex(
                name: "IX_BatchRows_RunningFor",
                table: "BatchRows",
                column: "RunningFor",
                unique: true);

            migrationBuilder.CreateIndex(
                name: "IX_BatchRows_State_DueAt",
                table: "BatchRows",
                columns: new[] { "State", "DueAt" });

            migrationBuilder.CreateIndex(
                name: "IX_Batches_Discriminator_CreatedAt",
                table: "Batches",
                columns: new[] { "Discriminator", "CreatedAt" });

            migrationBuilder.CreateIndex(
                name: "IX_Batches_IsRunning",
                table: "Batches",
                column: "IsRunning",
                unique: true);

            foreach (var statement in Upgrades.BatchesOfFormat1.Statements(none: "'{}'::text[]", requestAlone: "ARRAY[\"RequestId\"]"))
            {
                migrationBuilder.Sql(statement);
            }

            migrationBuilder.DropTable(
                name: "LifecycleActions");

            migrationBuilder.DropTable(
                name: "SyncRows");

            migrationBuilder.DropTable(
                name: "SyncRuns");

            migrationBuilder.DropTable(
                name: "VpnImportRows");

            migrationBuilder.DropTable(
                name: "LifecycleBatches");

            migrationBuilder.DropTable(
                name: "VpnImports");

            migrationBuilder.AddForeignKey(
                name: "FK_LifecycleEffects_BatchRows_ActionId",
                table: "LifecycleEffects",
                column: "ActionId",
                principalTable: "BatchRows",
                principalColumn: "Id",
                onDelete: ReferentialAction.Restrict);

            migrationBuilder.AddForeignKey(
                name: "FK_LifecycleHistory_BatchRows_ActionId",
                table: "LifecycleHistory",
                column: "ActionId",
                principalTable: "BatchRows",
                principalColumn: "Id");
        }
    }
}
