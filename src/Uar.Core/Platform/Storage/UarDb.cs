using System.Collections.Concurrent;
using Microsoft.AspNetCore.DataProtection.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Forms;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;

namespace Uar.Core.Platform.Storage;

/// <summary>The database. Each area adds its own tables, in its part of this class.</summary>
public partial class UarDb : DbContext, IDataProtectionKeyContext
{
    private static readonly ConcurrentDictionary<string, SemaphoreSlim> SqliteWriters = new();

    private readonly AppendedRows _appended = new();
    private TrackedRows? _tracked;

    public UarDb(DbContextOptions<UarDb> options)
        : base(options)
    {
    }

    protected UarDb(DbContextOptions options)
        : base(options)
    {
    }

    public DbSet<AuditChain> AuditChain => Set<AuditChain>();
    public DbSet<AuditDelivery> AuditDelivery => Set<AuditDelivery>();
    public DbSet<AuditEvent> AuditEvents => Set<AuditEvent>();
    public DbSet<AuditVerification> AuditVerifications => Set<AuditVerification>();
    public DbSet<DataProtectionKey> DataProtectionKeys => Set<DataProtectionKey>();
    public DbSet<EditedTemplate> EditedTemplates => Set<EditedTemplate>();
    public DbSet<HistoryEntry> History => Set<HistoryEntry>();
    public DbSet<ImportedRow> ImportedRows => Set<ImportedRow>();
    public DbSet<Incident> Incidents => Set<Incident>();
    public DbSet<Link> Links => Set<Link>();
    public DbSet<SentForm> SentForms => Set<SentForm>();

    public DbSet<SiteFact> SiteFacts => Set<SiteFact>();
    public DbSet<SiteOptions> SiteOptions => Set<SiteOptions>();
    public DbSet<UpgradeStep> UpgradeSteps => Set<UpgradeStep>();
    public DbSet<WaitingJob> WaitingJobs => Set<WaitingJob>();

    /// <summary>The append-only rows that the next save will write.</summary>
    public IReadOnlyList<IAppendOnly> Appended => _appended.Rows;

    /// <summary>The queries and keys whose rows this step has already loaded, so that they need not be queried again.</summary>
    internal HashSet<(object Query, string Key)> Preloaded { get; } = [];

    /// <summary>
    /// The loaded and added rows, without the deleted. Faster than <c>DbSet.Local</c>, which first runs change detection.
    /// </summary>
    public List<T> Tracked<T>()
        where T : class => (_tracked ??= new TrackedRows(ChangeTracker)).Of<T>();

    /// <summary>The row with this key if it is loaded or added. It runs neither a query nor change detection.</summary>
    public T? FindTracked<T>(string key)
        where T : class => EntryOf<T>(key)?.Entity;

    /// <summary>Whether the row with this key is loaded, added, or neither.</summary>
    internal static EntityState StateOf<T>(UarDb db, string key)
        where T : class => db.EntryOf<T>(key)?.State ?? EntityState.Detached;

    /// <summary>
    /// Loads rows that change only together with their owner, such as a person's grants. A new owner has none. Once the owner is loaded,
    /// one reading lasts for the step, which must touch the owner if it acts on them.
    /// </summary>
    internal async Task LoadOnceAsync((object Query, string Key) rows, EntityState owner, Func<Task> load)
    {
        if (owner != EntityState.Added && !Preloaded.Contains(rows))
        {
            await load();
            Preloaded.UnionWith(owner == EntityState.Detached ? [] : [rows]);
        }
    }

    /// <summary>Adds an untracked row that the next save writes. The object's generated id is not filled in.</summary>
    public void Append(IAppendOnly row) => _appended.Add(row);

    /// <summary>Has the next save also run this INSERT, UPDATE or DELETE, in the same transaction.</summary>
    internal void Append(FormattableString statement) => _appended.Add(statement);

    /// <summary>Drops all that is loaded or unsaved.</summary>
    public void Forget()
    {
        ChangeTracker.Clear();
        ForgetUntracked();
    }

    /// <summary>Queues SQLite's writers. SQLite allows one at a time, and its driver would wait by blocking the thread.</summary>
    public override async Task<int> SaveChangesAsync(bool acceptAllChangesOnSuccess, CancellationToken cancellationToken = default)
    {
        // An open transaction already holds SQLite's write lock. Queuing behind a writer that waits for that lock would deadlock.
        if (!Database.IsSqlite() || Database.CurrentTransaction is not null)
        {
            return await SaveAllAsync(acceptAllChangesOnSuccess, cancellationToken);
        }

        var turn = SqliteWriters.GetOrAdd(Database.GetConnectionString()!, _ => new SemaphoreSlim(1));
        await turn.WaitAsync(cancellationToken);
        try
        {
            return await SaveAllAsync(acceptAllChangesOnSuccess, cancellationToken);
        }
        finally
        {
            turn.Release();
        }
    }

    public override int SaveChanges(bool acceptAllChangesOnSuccess) => _appended.IsEmpty
        ? base.SaveChanges(acceptAllChangesOnSuccess)
        : throw new InvalidOperationException("Only SaveChangesAsync writes appended rows.");

    // The context returns to the pool, so its unsaved rows must be cleared.
    public override void Dispose()
    {
        ForgetUntracked();
        base.Dispose();
        GC.SuppressFinalize(this);
    }

    public override async ValueTask DisposeAsync()
    {
        ForgetUntracked();
        await base.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        ConfigureAccess(configurationBuilder);
        configurationBuilder.Properties<Enum>().HaveConversion<string>();
        if (Database.IsSqlite())
        {
            // SQLite cannot compare or sort times that are stored as text with an offset.
            configurationBuilder.Properties<DateTimeOffset>().HaveConversion<UtcTicks>();
        }
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        ConfigureProcesses(modelBuilder);
        ConfigureBulk(modelBuilder);

        foreach (var list in modelBuilder.Model.GetEntityTypes().SelectMany(entity => entity.GetDeclaredProperties())
            .Where(property => property.ClrType == typeof(List<string>)))
        {
            list.SetValueComparer(typeof(TextListComparer));
        }

        // Records are evidence: deleting one must never take others with it.
        foreach (var key in modelBuilder.Model.GetEntityTypes().SelectMany(entity => entity.GetForeignKeys()))
        {
            key.DeleteBehavior = key.IsRequired && key.PrincipalToDependent is not null
                ? DeleteBehavior.ClientCascade
                : DeleteBehavior.Restrict;
        }
    }

    private EntityEntry<T>? EntryOf<T>(string key)
        where T : class
    {
        var detects = ChangeTracker.AutoDetectChangesEnabled;
        ChangeTracker.AutoDetectChangesEnabled = false;
        var entry = Set<T>().Local.FindEntry(key);
        ChangeTracker.AutoDetectChangesEnabled = detects;
        return entry;
    }

    private void ForgetUntracked()
    {
        _tracked?.Dispose();
        _tracked = null;
        _appended.Clear();
        Preloaded.Clear();
    }

    private async Task<int> SaveAllAsync(bool acceptAllChanges, CancellationToken ct)
    {
        if (_appended.IsEmpty)
        {
            return await base.SaveChangesAsync(acceptAllChanges, ct);
        }

        var changes = ChangeTracker.Entries().Where(entry => entry.State != EntityState.Unchanged).ToList();
        if (acceptAllChanges && _appended.FitOneStatementWith(changes, Database.IsNpgsql()))
        {
            // EF is left with nothing to write, but its interceptors still hear of the save.
            changes.ForEach(entry => entry.State = EntityState.Unchanged);
            await base.SaveChangesAsync(acceptAllChanges, ct);
            await _appended.WriteAsync(this, changes.Select(entry => entry.Entity), ct);
        }
        else
        {
            await using var transaction = Database.CurrentTransaction is null ? await Database.BeginTransactionAsync(ct) : null;

            // Nothing goes on after a failed save, so a savepoint would only cost two more round trips.
            Database.AutoSavepointsEnabled = false;
            await base.SaveChangesAsync(acceptAllChanges, ct);
            await _appended.WriteAsync(this, added: [], ct);
            await (transaction?.CommitAsync(ct) ?? Task.CompletedTask);
        }

        var saved = changes.Count + Appended.Count;
        _appended.Clear();
        return saved;
    }

    /// <summary>EF's own comparer makes a delegate by reflection for each list that it copies or compares.</summary>
    private sealed class TextListComparer() : ValueComparer<List<string>?>(
        (one, other) => one == null || other == null ? one == other : one.SequenceEqual(other),
        list => list == null ? 0 : list.Count,
        list => list == null ? null : list.ToList());

    private sealed class UtcTicks() : ValueConverter<DateTimeOffset, long>(time => time.UtcTicks, ticks => new(ticks, TimeSpan.Zero));
}
