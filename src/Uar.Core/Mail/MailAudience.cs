using Uar.Core.Authorization;
using Uar.Core.Jobs;
using Uar.Core.Storage;

namespace Uar.Core.Mail;

/// <summary>Looks up roles, groups or users in the directory, and queues one letter for each address.</summary>
[JobName("mail.audience")]
public sealed record MailAudience(IReadOnlyList<string> Audiences, string Template, string? RequestId) : IJob
{
    /// <summary>Further addresses, which need no look-up.</summary>
    public IReadOnlyList<string> Mailboxes { get; init; } = [];

    public Dictionary<string, string?> Values { get; init; } = [];

    public IReadOnlyList<string> Lines { get; init; } = [];

    string IJob.Queue => Queues.Directory;
}

internal sealed class MailAudienceHandler(UnitOfWork work, People people) : JobHandler<MailAudience>
{
    protected override async Task RunAsync(MailAudience job, CancellationToken ct)
    {
        var addresses = (await people.MembersAsync(job.Audiences, ct)).Select(person => person.Email).OfType<string>().Union(job.Mailboxes);
        var letters = addresses.Select(address => new Letter(address, job.Template, job.RequestId) { Values = job.Values, Lines = job.Lines })
            .ToList();
        await work.RunAsync(() => letters.ForEach(work.Enqueue), ct);
    }

    protected override Task<FailedJob?> GiveUpAsync(MailAudience job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The recipients of the mail \"{job.Template}\" could not be looked up"));
}
