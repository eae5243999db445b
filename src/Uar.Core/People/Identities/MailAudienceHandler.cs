using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Identities;

internal sealed class MailAudienceHandler(
    UnitOfWork work, AudienceMembers members,
    Principals people, SiteSettings site) : JobHandler<MailAudience>
{
    protected override async Task RunAsync(MailAudience job, CancellationToken ct)
    {
        OutgoingMail To(string address) => new(address, job.Template, job.RequestId) { Values = job.Values, Lines = job.Lines };
        var (mails, isToRole) = (job.Mailboxes.Select(To).ToList(), job.Audiences.Any(audience => Audience.Split(audience).Kind == "role"));
        foreach (var person in (await members.OfAsync(job.Audiences, ct)).Where(person => person.Email is not null).ExceptBy(job.Mailboxes, person => person.Email))
        {
            var isUnsure = isToRole && await people.MayHaveLostRoleAsync(person, job.Audiences, ct);
            mails.Add(isUnsure ? To(person.Email!).WithoutDetails($"{site.Url}/admin") : To(person.Email!));
        }
        await work.RunAsync(() => mails.ForEach(work.Enqueue), ct);
    }

    protected override Task<FailedJob?> GiveUpAsync(MailAudience job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The recipients of the mail \"{job.Template}\" could not be looked up"));
}
