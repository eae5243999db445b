using Microsoft.EntityFrameworkCore;
using Uar.Core.Site.Banners;
using Uar.Core.Site.Help;
using Uar.Core.Site.Settings;
using Uar.Core.Site.Tickets;

namespace Uar.Core.Platform.Storage;

public partial class UarDb
{
    public DbSet<SiteBanner> Banners => Set<SiteBanner>();
    public DbSet<HelpPage> HelpPages => Set<HelpPage>();
    public DbSet<SiteLogo> SiteLogos => Set<SiteLogo>();
    public DbSet<TicketReply> TicketReplies => Set<TicketReply>();
    public DbSet<Ticket> Tickets => Set<Ticket>();
    public DbSet<TicketStatusChange> TicketStatusChanges => Set<TicketStatusChange>();
}
