using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Identities;

internal sealed class MailAudienceHandler(UnitOfWork work, AudienceMembers members) : JobHandler<MailAudience>
{
    protected override async Task RunAsync(MailAudience job, CancellationToken ct)
    {
        var addresses = (await members.OfAsync(job.Audiences, ct)).Select(person => person.Email).OfType<string>().Union(job.Mailboxes);
        var mails = addresses.Select(
            address => new OutgoingMail(address, job.Template, job.RequestId) { Values = job.Values, Lines = job.Lines })
            .ToList();
        await work.RunAsync(() => mails.ForEach(work.Enqueue), ct);
    }

    protected override Task<FailedJob?> GiveUpAsync(MailAudience job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The recipients of the mail \"{job.Template}\" could not be looked up"));
}
