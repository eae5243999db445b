using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Uar.Core.Migrations.Sqlite
{
    /// <summary>Apart from the one before it, because SQLite rebuilds its changed tables only at the end of a migration.</summary>
    [DbContext(typeof(Platform.Storage.SqliteMigrator))]
    [Migration("20270101083302_DropFormerBulkTables")]
    public partial class DropFormerBulkTables : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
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
        }
    }
}
