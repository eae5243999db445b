using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Uar.Core.Migrations.Sqlite
{
    /// <summary>
    /// Apart from the one before it, because SQLite rebuilds its changed tables only at the end of a migration. It inherits the model.
    /// </summary>
    [Migration("20270101083301_MoveBulkWorkIntoBatches")]
    public partial class MoveBulkWorkIntoBatches : MakeBatchesOfAllBulkWork
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            foreach (var statement in Upgrades.BatchesOfFormat1.Statements(none: "'[]'", requestAlone: "json_array(\"RequestId\")"))
            {
                migrationBuilder.Sql(statement);
            }

            migrationBuilder.DropForeignKey(
                name: "FK_LifecycleEffects_LifecycleActions_ActionId",
                table: "LifecycleEffects");

            migrationBuilder.DropForeignKey(
                name: "FK_LifecycleHistory_LifecycleActions_ActionId",
                table: "LifecycleHistory");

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
