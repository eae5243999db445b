using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Events;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Reviews;
using Uar.Core.Processes.Slack;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Platform.Storage;

public partial class UarDb
{
    public DbSet<Attachment> Attachments => Set<Attachment>();

    public DbSet<Bookmark> Bookmarks => Set<Bookmark>();
    public DbSet<Comment> Comments => Set<Comment>();
    public DbSet<Decision> Decisions => Set<Decision>();
    public DbSet<SiteEvent> Events => Set<SiteEvent>();
    public DbSet<HeldGrant> HeldGrants => Set<HeldGrant>();
    public DbSet<Instance> Instances => Set<Instance>();
    public DbSet<NamedPerson> NamedPeople => Set<NamedPerson>();
    public DbSet<PendingNotice> PendingNotices => Set<PendingNotice>();
    public DbSet<Request> Requests => Set<Request>();
    public DbSet<ReviewItem> ReviewItems => Set<ReviewItem>();

    public DbSet<Review> Reviews => Set<Review>();

    public DbSet<SlackMessage> SlackMessages => Set<SlackMessage>();
    public DbSet<SlackReceipt> SlackReceipts => Set<SlackReceipt>();
    public DbSet<TaskAudience> TaskAudiences => Set<TaskAudience>();
    public DbSet<TaskInvitation> TaskInvitations => Set<TaskInvitation>();
    public DbSet<HumanTask> Tasks => Set<HumanTask>();
    public DbSet<WorkflowDraft> WorkflowDrafts => Set<WorkflowDraft>();
    public DbSet<WorkflowVersion> WorkflowVersions => Set<WorkflowVersion>();

    private static void ConfigureProcesses(ModelBuilder modelBuilder)
    {
        // Most requests have no sponsor, and need no entry.
        modelBuilder.Entity<Request>().HasIndex(request => request.Sponsor).HasFilter("\"Sponsor\" IS NOT NULL");
        modelBuilder.Entity<WorkflowDraft>().HasQueryFilter(draft => !draft.Closed);

        modelBuilder.Entity<Attachment>().HasOne<Request>().WithMany().HasForeignKey(file => file.RequestId);

        // These foreign keys are declared here, as the areas that own Grant and VpnGrant cannot refer to Request.
        modelBuilder.Entity<Grant>().HasOne<Request>().WithMany().HasForeignKey(grant => grant.RequestId);
        modelBuilder.Entity<VpnGrant>().HasOne<Request>().WithMany().HasForeignKey(own => own.RequestId);
    }
}
