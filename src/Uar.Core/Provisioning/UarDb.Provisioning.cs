using Microsoft.EntityFrameworkCore;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Reconciliation;
using Uar.Core.Provisioning.Targets;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Platform.Storage;

public partial class UarDb
{
    public DbSet<Assignment> Assignments => Set<Assignment>();
    public DbSet<AssignmentSource> AssignmentSources => Set<AssignmentSource>();
    public DbSet<Drift> Drifts => Set<Drift>();
    public DbSet<EntitlementName> EntitlementNames => Set<EntitlementName>();
    public DbSet<Entitlement> Entitlements => Set<Entitlement>();
    public DbSet<ReconciliationRun> ReconciliationRuns => Set<ReconciliationRun>();
    public DbSet<TargetAccount> TargetAccounts => Set<TargetAccount>();
    public DbSet<VpnComment> VpnComments => Set<VpnComment>();
    public DbSet<VpnGrant> VpnGrants => Set<VpnGrant>();
    public DbSet<VpnLogEntry> VpnLog => Set<VpnLogEntry>();
    public DbSet<VpnRecord> VpnRecords => Set<VpnRecord>();
}
