using System;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Uar.Core.Migrations.Sqlite
{
    /// <inheritdoc />
    [DbContext(typeof(Platform.Storage.SqliteMigrator))]
    [Migration("20270101052402_AddPeopleAndAssignments")]
    public partial class AddPeopleAndAssignments : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "Username",
                table: "TaskAudiences",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "PersonId",
                table: "Requests",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "SponsorId",
                table: "Requests",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "PersonId",
                table: "Incidents",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "TargetKey",
                table: "Incidents",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "RestoresGrantId",
                table: "HeldGrants",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<long>(
                name: "ConfirmedAt",
                table: "Grants",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "CurrentRequestId",
                table: "Grants",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "Endpoints",
                table: "Grants",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<bool>(
                name: "IsSuspended",
                table: "Grants",
                type: "INTEGER",
                nullable: false,
                defaultValue: false);

            migrationBuilder.AddColumn<long>(
                name: "PlannedUntil",
                table: "Grants",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "PersonId",
                table: "Grants",
                type: "TEXT",
                nullable: false,
                defaultValue: "");

            migrationBuilder.AddColumn<string>(
                name: "SponsorId",
                table: "Grants",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "PersonId",
                table: "VpnRecords",
                type: "TEXT",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "Entitlements",
                columns: table => new
                {
                    Id = table.Column<string>(type: "TEXT", nullable: false),
                    Target = table.Column<string>(type: "TEXT", nullable: false),
                    Name = table.Column<string>(type: "TEXT", nullable: false),
                    ExternalId = table.Column<string>(type: "TEXT", nullable: true),
                    IsMadeWhenMissing = table.Column<bool>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Entitlements", x => x.Id);
                });

            migrationBuilder.CreateTable(
                name: "FormerNames",
                columns: table => new
                {
                    Name = table.Column<string>(type: "TEXT", nullable: false),
                    PersonId = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_FormerNames", x => new { x.Name, x.PersonId });
                });

            migrationBuilder.CreateTable(
                name: "NamedPeople",
                columns: table => new
                {
                    VersionId = table.Column<string>(type: "TEXT", nullable: false),
                    Username = table.Column<string>(type: "TEXT", nullable: false),
                    PersonId = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_NamedPeople", x => new { x.VersionId, x.Username });
                });

            migrationBuilder.CreateTable(
                name: "People",
                columns: table => new
                {
                    Id = table.Column<string>(type: "TEXT", nullable: false),
                    Username = table.Column<string>(type: "TEXT", nullable: false),
                    Name = table.Column<string>(type: "TEXT", nullable: false),
                    Email = table.Column<string>(type: "TEXT", nullable: true),
                    SearchText = table.Column<string>(type: "TEXT", nullable: false),
                    DirectoryId = table.Column<string>(type: "TEXT", nullable: true),
                    CreatedAt = table.Column<long>(type: "INTEGER", nullable: false),
                    LeftAt = table.Column<long>(type: "INTEGER", nullable: true),
                    LeftBy = table.Column<string>(type: "TEXT", nullable: true),
                    LeftReason = table.Column<string>(type: "TEXT", nullable: true),
                    LeavesAt = table.Column<long>(type: "INTEGER", nullable: true),
                    SeemsGoneSince = table.Column<long>(type: "INTEGER", nullable: true),
                    MergedIntoId = table.Column<string>(type: "TEXT", nullable: true),
                    FormerIds = table.Column<string>(type: "TEXT", nullable: false),
                    SignedOnAt = table.Column<long>(type: "INTEGER", nullable: true),
                    ClaimedRoleValues = table.Column<string>(type: "TEXT", nullable: false),
                    ClaimedEmail = table.Column<string>(type: "TEXT", nullable: true),
                    Revision = table.Column<int>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_People", x => x.Id);
                });

            migrationBuilder.CreateTable(
                name: "UpgradeSteps",
                columns: table => new
                {
                    Id = table.Column<string>(type: "TEXT", nullable: false),
                    Kind = table.Column<string>(type: "TEXT", nullable: false),
                    SubjectId = table.Column<string>(type: "TEXT", nullable: true),
                    At = table.Column<long>(type: "INTEGER", nullable: true),
                    Name = table.Column<string>(type: "TEXT", nullable: true),
                    State = table.Column<string>(type: "TEXT", nullable: true),
                    Json = table.Column<string>(type: "TEXT", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_UpgradeSteps", x => x.Id);
                });

            migrationBuilder.CreateTable(
                name: "WaitingJobs",
                columns: table => new
                {
                    Id = table.Column<string>(type: "TEXT", nullable: false),
                    Job = table.Column<string>(type: "TEXT", nullable: false),
                    WaitsFor = table.Column<string>(type: "TEXT", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_WaitingJobs", x => x.Id);
                });

            migrationBuilder.CreateTable(
                name: "EntitlementNames",
                columns: table => new
                {
                    Target = table.Column<string>(type: "TEXT", nullable: false),
                    Key = table.Column<string>(type: "TEXT", nullable: false),
                    EntitlementId = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_EntitlementNames", x => new { x.Target, x.Key });
                    table.ForeignKey(
                        name: "FK_EntitlementNames_Entitlements_EntitlementId",
                        column: x => x.EntitlementId,
                        principalTable: "Entitlements",
                        principalColumn: "Id",
                        onDelete: ReferentialAction.Restrict);
                });

            migrationBuilder.CreateTable(
                name: "Assignments",
                columns: table => new
                {
                    Id = table.Column<string>(type: "TEXT", nullable: false),
                    PersonId = table.Column<string>(type: "TEXT", nullable: false),
                    EntitlementId = table.Column<string>(type: "TEXT", nullable: false),
                    Target = table.Column<string>(type: "TEXT", nullable: false),
                    Wanted = table.Column<string>(type: "TEXT", nullable: false),
                    IntentNumber = table.Column<int>(type: "INTEGER", nullable: false),
                    State = table.Column<string>(type: "TEXT", nullable: false),
                    WaitsSince = table.Column<long>(type: "INTEGER", nullable: false),
                    ConfirmedAt = table.Column<long>(type: "INTEGER", nullable: true),
                    Reason = table.Column<string>(type: "TEXT", nullable: true),
                    WasHeld = table.Column<bool>(type: "INTEGER", nullable: false),
                    NeedsSecondLook = table.Column<bool>(type: "INTEGER", nullable: false),
                    RetryAt = table.Column<long>(type: "INTEGER", nullable: true),
                    LateAt = table.Column<long>(type: "INTEGER", nullable: true),
                    RequestId = table.Column<string>(type: "TEXT", nullable: true),
                    Memo = table.Column<string>(type: "TEXT", nullable: true),
                    Revision = table.Column<int>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Assignments", x => x.Id);
                    table.ForeignKey(
                        name: "FK_Assignments_Entitlements_EntitlementId",
                        column: x => x.EntitlementId,
                        principalTable: "Entitlements",
                        principalColumn: "Id",
                        onDelete: ReferentialAction.Restrict);
                    table.ForeignKey(
                        name: "FK_Assignments_People_PersonId",
                        column: x => x.PersonId,
                        principalTable: "People",
                        principalColumn: "Id",
                        onDelete: ReferentialAction.Restrict);
                });

            migrationBuilder.CreateTable(
                name: "Identities",
                columns: table => new
                {
                    Value = table.Column<string>(type: "TEXT", nullable: false),
                    PersonId = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Identities", x => x.Value);
                    table.ForeignKey(
                        name: "FK_Identities_People_PersonId",
                        column: x => x.PersonId,
                        principalTable: "People",
                        principalColumn: "Id",
                        onDelete: ReferentialAction.Restrict);
                });

            migrationBuilder.CreateTable(
                name: "AssignmentSources",
                columns: table => new
                {
                    AssignmentId = table.Column<string>(type: "TEXT", nullable: false),
                    RequestId = table.Column<string>(type: "TEXT", nullable: false),
                    IsLive = table.Column<bool>(type: "INTEGER", nullable: false),
                    Until = table.Column<long>(type: "INTEGER", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_AssignmentSources", x => new { x.AssignmentId, x.RequestId });
                    table.ForeignKey(
                        name: "FK_AssignmentSources_Assignments_AssignmentId",
                        column: x => x.AssignmentId,
                        principalTable: "Assignments",
                        principalColumn: "Id");
                });

            migrationBuilder.CreateIndex(
                name: "IX_Requests_PersonId",
                table: "Requests",
                column: "PersonId");

            migrationBuilder.CreateIndex(
                name: "IX_Requests_SponsorId",
                table: "Requests",
                column: "SponsorId");

            migrationBuilder.CreateIndex(
                name: "IX_Links_HolderId",
                table: "Links",
                column: "HolderId");

            migrationBuilder.CreateIndex(
                name: "IX_Incidents_PersonId",
                table: "Incidents",
                column: "PersonId");

            migrationBuilder.CreateIndex(
                name: "IX_Assignments_EntitlementId",
                table: "Assignments",
                column: "EntitlementId");

            migrationBuilder.CreateIndex(
                name: "IX_Assignments_LateAt",
                table: "Assignments",
                column: "LateAt");

            migrationBuilder.CreateIndex(
                name: "IX_Assignments_PersonId_EntitlementId",
                table: "Assignments",
                columns: new[] { "PersonId", "EntitlementId" },
                unique: true);

            migrationBuilder.CreateIndex(
                name: "IX_Assignments_RetryAt",
                table: "Assignments",
                column: "RetryAt");

            migrationBuilder.CreateIndex(
                name: "IX_Assignments_State_Target",
                table: "Assignments",
                columns: new[] { "State", "Target" });

            migrationBuilder.CreateIndex(
                name: "IX_AssignmentSources_RequestId",
                table: "AssignmentSources",
                column: "RequestId");

            migrationBuilder.CreateIndex(
                name: "IX_AssignmentSources_Until",
                table: "AssignmentSources",
                column: "Until");

            migrationBuilder.CreateIndex(
                name: "IX_EntitlementNames_EntitlementId",
                table: "EntitlementNames",
                column: "EntitlementId");

            migrationBuilder.CreateIndex(
                name: "IX_Entitlements_Target_ExternalId",
                table: "Entitlements",
                columns: new[] { "Target", "ExternalId" });

            migrationBuilder.CreateIndex(
                name: "IX_FormerNames_PersonId",
                table: "FormerNames",
                column: "PersonId");

            migrationBuilder.CreateIndex(
                name: "IX_Identities_PersonId",
                table: "Identities",
                column: "PersonId");

            migrationBuilder.CreateIndex(
                name: "IX_NamedPeople_PersonId",
                table: "NamedPeople",
                column: "PersonId");

            migrationBuilder.CreateIndex(
                name: "IX_People_DirectoryId",
                table: "People",
                column: "DirectoryId",
                unique: true);

            migrationBuilder.CreateIndex(
                name: "IX_People_Email",
                table: "People",
                column: "Email");

            migrationBuilder.CreateIndex(
                name: "IX_People_LeavesAt",
                table: "People",
                column: "LeavesAt");

            migrationBuilder.CreateIndex(
                name: "IX_People_LeftAt",
                table: "People",
                column: "LeftAt");

            migrationBuilder.CreateIndex(
                name: "IX_People_Username",
                table: "People",
                column: "Username");

            migrationBuilder.CreateIndex(
                name: "IX_WaitingJobs_WaitsFor",
                table: "WaitingJobs",
                column: "WaitsFor");

            foreach (var statement in Upgrades.PeopleOfFormat1.Statements(none: "'[]'", newline: "char(10)"))
            {
                migrationBuilder.Sql(statement);
            }

            migrationBuilder.DropTable(
                name: "ClaimedPeople");

            migrationBuilder.DropTable(
                name: "EndpointAccesses");

            migrationBuilder.DropIndex(
                name: "IX_Requests_RequesterId",
                table: "Requests");

            migrationBuilder.DropIndex(
                name: "IX_Requests_Sponsor",
                table: "Requests");

            migrationBuilder.DropIndex(
                name: "IX_Grants_Person",
                table: "Grants");

            migrationBuilder.DropIndex(
                name: "IX_Grants_RequestId",
                table: "Grants");

            migrationBuilder.DropIndex(
                name: "IX_Grants_AccountId",
                table: "Grants");

            migrationBuilder.DropIndex(
                name: "IX_VpnRecords_AccountId",
                table: "VpnRecords");

            migrationBuilder.CreateIndex(
                name: "IX_Grants_CurrentRequestId",
                table: "Grants",
                column: "CurrentRequestId",
                unique: true);

            migrationBuilder.CreateIndex(
                name: "IX_Grants_PersonId_State",
                table: "Grants",
                columns: new[] { "PersonId", "State" });

            migrationBuilder.CreateIndex(
                name: "IX_Grants_RequestId",
                table: "Grants",
                column: "RequestId");

            migrationBuilder.CreateIndex(
                name: "IX_Grants_SponsorId",
                table: "Grants",
                column: "SponsorId");

            migrationBuilder.CreateIndex(
                name: "IX_VpnRecords_PersonId",
                table: "VpnRecords",
                column: "PersonId");
        }
    }
}
