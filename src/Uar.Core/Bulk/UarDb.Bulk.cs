using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Bulk.Sync;
using Uar.Core.Bulk.Users;
using Uar.Core.Bulk.VpnImports;

namespace Uar.Core.Platform.Storage;

public partial class UarDb
{
    public DbSet<AccountBatch> Batches => Set<AccountBatch>();
    public DbSet<BatchLogEntry> BatchLog => Set<BatchLogEntry>();
    public DbSet<BatchRow> BatchRows => Set<BatchRow>();
    public DbSet<LifecycleAction> LifecycleActions => Set<LifecycleAction>();
    public DbSet<LifecycleBatch> LifecycleBatches => Set<LifecycleBatch>();
    public DbSet<LifecycleEffect> LifecycleEffects => Set<LifecycleEffect>();
    public DbSet<LifecycleEntry> LifecycleHistory => Set<LifecycleEntry>();
    public DbSet<ListedUser> ListedUsers => Set<ListedUser>();
    public DbSet<SyncRow> SyncRows => Set<SyncRow>();
    public DbSet<SyncRun> SyncRuns => Set<SyncRun>();
    public DbSet<VpnImportRow> VpnImportRows => Set<VpnImportRow>();
    public DbSet<VpnImport> VpnImports => Set<VpnImport>();
    public DbSet<UserList> UserList => Set<UserList>();
}
