using Uar.Core.Processes.Requests;

namespace Uar.Core.Site.Tickets;

public static class TicketStatus
{
    public const string Open = "open";
    public const string InProgress = "in_progress";
    public const string Closed = "closed";

    public static readonly IReadOnlyList<string> All = [Open, InProgress, Closed];

    public static string Describe(string status) => RequestStatus.Describe(status);
}
