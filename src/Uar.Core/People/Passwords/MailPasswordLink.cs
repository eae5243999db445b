using Uar.Core.People.Directories;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Passwords;

/// <param name="DirectoryId">The one account to mail a link for. With null, every account with that address.</param>
[JobName("password.mail-link")]
public sealed record MailPasswordLink(string Email, string? DirectoryId, string? RequestId = null) : IJob
{
    string IJob.Queue => Queues.Directory;
}

internal sealed class MailPasswordLinkHandler(UnitOfWork work, IDirectory directory, Resettable resettable, LinkStore links)
    : JobHandler<MailPasswordLink>
{
    protected override Task RunAsync(MailPasswordLink job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            foreach (var entry in await directory.FindByEmailAsync(job.Email, ct))
            {
                if ((job.DirectoryId ?? entry.Id) != entry.Id)
                {
                    continue;
                }

                if (await resettable.FindAsync(entry, ct) is not { } account)
                {
                    // Explain the refusal by mail. The page must not, as anyone can type an address there.
                    var hasEnded = await resettable.HasEndedAsync(entry, ct) ? "true" : null;
                    work.Enqueue(new OutgoingMail(job.Email, "password-not-reset", job.RequestId)
                    {
                        Values = { ["username"] = entry.Username, ["hasEnded"] = hasEnded },
                    });
                    continue;
                }

                // This is also how someone whose invitation has expired gets a new one.
                var purpose = account.AwaitsActivation ? LinkPurpose.Activate : LinkPurpose.Reset;
                await links.SpendAsync(purpose, account.Id, ct);
                work.Enqueue(new OutgoingMail(job.Email, "password-reset", job.RequestId)
                {
                    Link = new LinkOrder(purpose, account.Id),
                    Values = { ["username"] = entry.Username },
                });
            }
        },
        ct);

    protected override Task<FailedJob?> GiveUpAsync(MailPasswordLink job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The password link for {job.Email} could not be prepared"));
}
