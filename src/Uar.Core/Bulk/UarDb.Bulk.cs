using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Bulk.Members;
using Uar.Core.Bulk.Sync;
using Uar.Core.Bulk.Users;
using Uar.Core.Bulk.VpnImports;

namespace Uar.Core.Platform.Storage;

public partial class UarDb
{
    private const string Discriminator = "Discriminator";

    public DbSet<Batch> Batches => Set<Batch>();
    public DbSet<BatchLogEntry> BatchLog => Set<BatchLogEntry>();
    public DbSet<BatchRow> BatchRows => Set<BatchRow>();
    public DbSet<LifecycleEffect> LifecycleEffects => Set<LifecycleEffect>();
    public DbSet<LifecycleEntry> LifecycleHistory => Set<LifecycleEntry>();
    public DbSet<ListedUser> ListedUsers => Set<ListedUser>();
    public DbSet<UserList> UserList => Set<UserList>();

    // The sets below are subtypes, stored in the tables of batches and batch rows.
    public DbSet<AccountBatch> AccountBatches => Set<AccountBatch>();
    public DbSet<AccountRow> AccountRows => Set<AccountRow>();
    public DbSet<LifecycleAction> LifecycleActions => Set<LifecycleAction>();
    public DbSet<LifecycleBatch> LifecycleBatches => Set<LifecycleBatch>();
    public DbSet<SyncRow> SyncRows => Set<SyncRow>();
    public DbSet<SyncRun> SyncRuns => Set<SyncRun>();
    public DbSet<VpnImportRow> VpnImportRows => Set<VpnImportRow>();
    public DbSet<VpnImport> VpnImports => Set<VpnImport>();

    /// <summary>The discriminator values are stored, so they must not change.</summary>
    private static void ConfigureBulk(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Batch>().HasDiscriminator<string>(Discriminator)
            .HasValue<AccountBatch>("accounts").HasValue<MemberBatch>("members").HasValue<ResourceBatch>("resources")
            .HasValue<LifecycleBatch>("lifecycle").HasValue<SyncRun>("sync").HasValue<VpnImport>("vpn-import");
        modelBuilder.Entity<BatchRow>().HasDiscriminator<string>(Discriminator)
            .HasValue<AccountRow>("account").HasValue<MemberRow>("member").HasValue<ResourceRow>("resource")
            .HasValue<LifecycleAction>("action").HasValue<SyncRow>("sync").HasValue<VpnImportRow>("vpn-import");
        modelBuilder.Entity<Batch>().HasIndex(Discriminator, nameof(Batch.CreatedAt));
        modelBuilder.Entity<BatchRow>().HasIndex(Discriminator, nameof(BatchRow.CreatedAt), nameof(BatchRow.Id));
    }
}
