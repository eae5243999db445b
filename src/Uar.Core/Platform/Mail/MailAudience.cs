using Uar.Core.Platform.Jobs;

namespace Uar.Core.Platform.Mail;

/// <summary>Looks up roles, groups or users in the directory, and queues one mail for each address.</summary>
[JobName("mail.audience")]
public sealed record MailAudience(IReadOnlyList<string> Audiences, string Template, string? RequestId) : IJob
{
    /// <summary>Further addresses, which need no look-up.</summary>
    public IReadOnlyList<string> Mailboxes { get; init; } = [];

    public Dictionary<string, string?> Values { get; init; } = [];

    public IReadOnlyList<string> Lines { get; init; } = [];

    string IJob.Queue => Queues.Directory;
}
