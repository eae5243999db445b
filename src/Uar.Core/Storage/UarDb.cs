using System.Collections.Concurrent;
using Microsoft.AspNetCore.DataProtection.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using Uar.Core.Accounts;
using Uar.Core.ApiClients;
using Uar.Core.Audit;
using Uar.Core.Authorization;
using Uar.Core.Banners;
using Uar.Core.Batches;
using Uar.Core.Blocklist;
using Uar.Core.DailyCheck;
using Uar.Core.Definitions;
using Uar.Core.Deputies;
using Uar.Core.Directories.BuiltIn;
using Uar.Core.Endpoints;
using Uar.Core.Events;
using Uar.Core.Grants;
using Uar.Core.Help;
using Uar.Core.Incidents;
using Uar.Core.Instances;
using Uar.Core.Lifecycle;
using Uar.Core.Links;
using Uar.Core.Mail;
using Uar.Core.Reconciliation;
using Uar.Core.Reconciliation.Sync;
using Uar.Core.Requests;
using Uar.Core.Resources;
using Uar.Core.ScriptErrors;
using Uar.Core.Sessions;
using Uar.Core.Site;
using Uar.Core.Slack;
using Uar.Core.Tasks;
using Uar.Core.Terms;
using Uar.Core.Tickets;
using Uar.Core.Users;
using Uar.Core.Vpn;
using Uar.Core.Vpn.Imports;

namespace Uar.Core.Storage;

public class UarDb : DbContext, IDataProtectionKeyContext
{
    private static readonly ConcurrentDictionary<string, SemaphoreSlim> SqliteWriters = new();

    private readonly AppendedRows _appended = new();

    public UarDb(DbContextOptions<UarDb> options)
        : base(options)
    {
    }

    protected UarDb(DbContextOptions options)
        : base(options)
    {
    }

    public DbSet<Account> Accounts => Set<Account>();
    public DbSet<AccountComment> AccountComments => Set<AccountComment>();
    public DbSet<AuditChain> AuditChain => Set<AuditChain>();
    public DbSet<AuditDelivery> AuditDelivery => Set<AuditDelivery>();
    public DbSet<ApiClient> ApiClients => Set<ApiClient>();
    public DbSet<AuditEvent> AuditEvents => Set<AuditEvent>();
    public DbSet<AuditVerification> AuditVerifications => Set<AuditVerification>();
    public DbSet<SiteBanner> Banners => Set<SiteBanner>();
    public DbSet<AccountBatch> Batches => Set<AccountBatch>();
    public DbSet<BatchLogEntry> BatchLog => Set<BatchLogEntry>();
    public DbSet<BatchRow> BatchRows => Set<BatchRow>();
    public DbSet<BlockedAddress> BlockedAddresses => Set<BlockedAddress>();
    public DbSet<Bookmark> Bookmarks => Set<Bookmark>();
    public DbSet<BuiltInGroup> BuiltInGroups => Set<BuiltInGroup>();
    public DbSet<BuiltInMembership> BuiltInMemberships => Set<BuiltInMembership>();
    public DbSet<BuiltInUser> BuiltInUsers => Set<BuiltInUser>();
    public DbSet<ClaimedPerson> ClaimedPeople => Set<ClaimedPerson>();
    public DbSet<ClientToken> ClientTokens => Set<ClientToken>();
    public DbSet<Comment> Comments => Set<Comment>();
    public DbSet<DailyCheckState> DailyCheck => Set<DailyCheckState>();
    public DbSet<DataProtectionKey> DataProtectionKeys => Set<DataProtectionKey>();
    public DbSet<Decision> Decisions => Set<Decision>();
    public DbSet<Deputation> Deputations => Set<Deputation>();
    public DbSet<EndpointAccess> EndpointAccesses => Set<EndpointAccess>();
    public DbSet<Drift> Drifts => Set<Drift>();
    public DbSet<EditedTemplate> EditedTemplates => Set<EditedTemplate>();
    public DbSet<SiteEvent> Events => Set<SiteEvent>();
    public DbSet<Grant> Grants => Set<Grant>();
    public DbSet<HeldGrant> HeldGrants => Set<HeldGrant>();
    public DbSet<HelpPage> HelpPages => Set<HelpPage>();
    public DbSet<HistoryEntry> History => Set<HistoryEntry>();
    public DbSet<ImportedRow> ImportedRows => Set<ImportedRow>();
    public DbSet<Incident> Incidents => Set<Incident>();
    public DbSet<Instance> Instances => Set<Instance>();
    public DbSet<LifecycleAction> LifecycleActions => Set<LifecycleAction>();
    public DbSet<LifecycleBatch> LifecycleBatches => Set<LifecycleBatch>();
    public DbSet<LifecycleEffect> LifecycleEffects => Set<LifecycleEffect>();
    public DbSet<LifecycleEntry> LifecycleHistory => Set<LifecycleEntry>();
    public DbSet<Link> Links => Set<Link>();
    public DbSet<ListedUser> ListedUsers => Set<ListedUser>();
    public DbSet<PendingNotice> PendingNotices => Set<PendingNotice>();
    public DbSet<ReconciliationRun> ReconciliationRuns => Set<ReconciliationRun>();
    public DbSet<Request> Requests => Set<Request>();
    public DbSet<Resource> Resources => Set<Resource>();
    public DbSet<ScriptError> ScriptErrors => Set<ScriptError>();
    public DbSet<Session> Sessions => Set<Session>();
    public DbSet<SiteLogo> SiteLogos => Set<SiteLogo>();
    public DbSet<SiteOptions> SiteOptions => Set<SiteOptions>();
    public DbSet<SlackMessage> SlackMessages => Set<SlackMessage>();
    public DbSet<SlackReceipt> SlackReceipts => Set<SlackReceipt>();
    public DbSet<SyncRow> SyncRows => Set<SyncRow>();
    public DbSet<SyncRun> SyncRuns => Set<SyncRun>();
    public DbSet<TaskAudience> TaskAudiences => Set<TaskAudience>();
    public DbSet<TaskInvitation> TaskInvitations => Set<TaskInvitation>();
    public DbSet<HumanTask> Tasks => Set<HumanTask>();
    public DbSet<Term> Terms => Set<Term>();
    public DbSet<TermUpkeep> TermUpkeep => Set<TermUpkeep>();
    public DbSet<TicketReply> TicketReplies => Set<TicketReply>();
    public DbSet<Ticket> Tickets => Set<Ticket>();
    public DbSet<TicketStatusChange> TicketStatusChanges => Set<TicketStatusChange>();
    public DbSet<VpnComment> VpnComments => Set<VpnComment>();
    public DbSet<VpnGrant> VpnGrants => Set<VpnGrant>();
    public DbSet<VpnImportRow> VpnImportRows => Set<VpnImportRow>();
    public DbSet<VpnImport> VpnImports => Set<VpnImport>();
    public DbSet<VpnLogEntry> VpnLog => Set<VpnLogEntry>();
    public DbSet<UserList> UserList => Set<UserList>();
    public DbSet<VpnRecord> VpnRecords => Set<VpnRecord>();
    public DbSet<WorkflowDraft> WorkflowDrafts => Set<WorkflowDraft>();
    public DbSet<WorkflowVersion> WorkflowVersions => Set<WorkflowVersion>();

    /// <summary>Those that wait for the next save.</summary>
    public IReadOnlyList<IAppendOnly> Appended => _appended.Rows;

    /// <summary>What is loaded or added, and not removed. <c>DbSet.Local</c> would first compare every tracked row with its original.</summary>
    public List<T> Tracked<T>()
        where T : class
    {
        var detects = ChangeTracker.AutoDetectChangesEnabled;
        ChangeTracker.AutoDetectChangesEnabled = false;
        List<T> rows = [.. ChangeTracker.Entries<T>().Where(entry => entry.State != EntityState.Deleted).Select(entry => entry.Entity)];
        ChangeTracker.AutoDetectChangesEnabled = detects;
        return rows;
    }

    /// <summary>The next save writes the row with the tracked ones. It never learns its id.</summary>
    public void Append(IAppendOnly row) => _appended.Add(row);

    /// <summary>Drops all that is loaded or unsaved.</summary>
    public void Forget()
    {
        ChangeTracker.Clear();
        _appended.Clear();
    }

    /// <summary>SQLite takes one writer at a time, and its driver waits for a turn by putting the thread to sleep. This queues them.</summary>
    public override async Task<int> SaveChangesAsync(bool acceptAllChangesOnSuccess, CancellationToken cancellationToken = default)
    {
        // An open transaction already holds the lock that the writer whose turn it is would be waiting for.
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

    public override int SaveChanges(bool acceptAllChangesOnSuccess) => Appended.Count == 0
        ? base.SaveChanges(acceptAllChangesOnSuccess)
        : throw new InvalidOperationException("Only SaveChangesAsync writes appended rows.");

    // A context goes back to its pool, and must take no unsaved row along.
    public override void Dispose()
    {
        _appended.Clear();
        base.Dispose();
        GC.SuppressFinalize(this);
    }

    public override async ValueTask DisposeAsync()
    {
        _appended.Clear();
        await base.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        configurationBuilder.Properties<Enum>().HaveConversion<string>();
        if (Database.IsSqlite())
        {
            // SQLite cannot compare or sort times that are stored as text with an offset.
            configurationBuilder.Properties<DateTimeOffset>().HaveConversion<UtcTicks>();
        }
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<WorkflowDraft>().HasQueryFilter(draft => !draft.Closed);

        // Records are evidence: deleting one must never take others with it.
        foreach (var key in modelBuilder.Model.GetEntityTypes().SelectMany(entity => entity.GetForeignKeys()))
        {
            key.DeleteBehavior = key.IsRequired && key.PrincipalToDependent is not null ? DeleteBehavior.ClientCascade : DeleteBehavior.Restrict;
        }
    }

    private async Task<int> SaveAllAsync(bool acceptAllChanges, CancellationToken ct)
    {
        if (Appended.Count == 0)
        {
            return await base.SaveChangesAsync(acceptAllChanges, ct);
        }

        var needsTransaction = Database.CurrentTransaction is null && (ChangeTracker.HasChanges() || !_appended.FitOneStatement);
        await using var transaction = needsTransaction ? await Database.BeginTransactionAsync(ct) : null;

        // Nothing goes on after a failed save, so a savepoint would only cost two more round trips.
        Database.AutoSavepointsEnabled = false;
        var saved = await base.SaveChangesAsync(acceptAllChanges, ct) + Appended.Count;
        await _appended.WriteAsync(this, ct);
        await (transaction?.CommitAsync(ct) ?? Task.CompletedTask);
        _appended.Clear();
        return saved;
    }

    private sealed class UtcTicks() : ValueConverter<DateTimeOffset, long>(time => time.UtcTicks, ticks => new(ticks, TimeSpan.Zero));
}
