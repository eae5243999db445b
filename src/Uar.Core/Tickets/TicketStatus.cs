using Uar.Core.Requests;

namespace Uar.Core.Tickets;

public static class TicketStatus
{
    public const string Open = "open";
    public const string InProgress = "in_progress";
    public const string Closed = "closed";

    public static readonly IReadOnlyList<string> All = [Open, InProgress, Closed];

    public static string Describe(string status) => RequestStatus.Describe(status);
}
