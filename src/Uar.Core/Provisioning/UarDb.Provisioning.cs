using Microsoft.EntityFrameworkCore;
using Uar.Core.Provisioning.Endpoints;
using Uar.Core.Provisioning.Reconciliation;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Platform.Storage;

public partial class UarDb
{
    public DbSet<EndpointAccess> EndpointAccesses => Set<EndpointAccess>();
    public DbSet<Drift> Drifts => Set<Drift>();
    public DbSet<ReconciliationRun> ReconciliationRuns => Set<ReconciliationRun>();
    public DbSet<VpnComment> VpnComments => Set<VpnComment>();
    public DbSet<VpnGrant> VpnGrants => Set<VpnGrant>();
    public DbSet<VpnLogEntry> VpnLog => Set<VpnLogEntry>();
    public DbSet<VpnRecord> VpnRecords => Set<VpnRecord>();
}
