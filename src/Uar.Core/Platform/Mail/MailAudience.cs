using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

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

    /// <summary>
    /// Mails the admins' mailbox (<c>ADMIN_EMAIL</c>), which needs no directory. Without one, mails everyone with the admin role.
    /// </summary>
    /// <param name="mail">Its address is ignored.</param>
    public static void ToAdmins(UnitOfWork work, SiteSettings site, OutgoingMail mail)
    {
        foreach (var mailbox in site.RoleMailboxes[Roles.Admin])
        {
            work.Enqueue(mail with { Id = Ids.New(), To = mailbox });
        }

        if (!site.RoleMailboxes.Contains(Roles.Admin))
        {
            work.Enqueue(
                new MailAudience([Audience.Role(Roles.Admin)], mail.Template, mail.RequestId) { Values = mail.Values, Lines = mail.Lines });
        }
    }
}
