using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;

namespace Uar.Server.Demo;

public enum TourStep
{
    Ask,
    Confirm,
    Approve,
    SetPassword,
    SignIn,
    Done,
}

public sealed record TourPlace(TourStep Step, string? Username = null)
{
    /// <summary>The mails whose link completes this step, oldest first. Empty until one has arrived.</summary>
    public IReadOnlyList<DemoMail> Mails { get; init; } = [];

    public bool NeedsMail => Step is TourStep.Confirm or TourStep.Approve or TourStep.SetPassword;
}

/// <summary>Works out where a newcomer stands from the newest public request. It stores nothing of its own.</summary>
public sealed partial class DemoTour(UarDb db, DemoMailbox mailbox)
{
    private const int MailsSearched = 100;

    private TourPlace? _place;

    public async Task<TourPlace> FindAsync(CancellationToken ct) => _place ??= await LookAsync(ct);

    [GeneratedRegex(@"token=([\w-]+)")]
    private static partial Regex Token();

    private async Task<TourPlace> LookAsync(CancellationToken ct)
    {
        var request = await db.Requests.AsNoTracking().Include(each => each.Account)
            .Where(each => each.RequesterId == null && each.ReviewId == null)
            .OrderByDescending(each => each.CreatedAt).FirstOrDefaultAsync(ct);
        return request switch
        {
            null or { ClosedAt: not null, Status: not RequestStatus.Approved } => new(TourStep.Ask),
            { ClosedAt: null, Status: not RequestStatus.Provisioning } => await WaitingAsync(request, ct),
            { ClosedAt: null } or { Account.AwaitsActivation: true } =>
                new(TourStep.SetPassword) { Mails = await MailsForAsync(request.AccountId, ct) },
            { Account: { Username: var name, ActivatedAt: not null } }
                when !await db.AuditEvents.AnyAsync(entry => entry.Type == "session.started" && entry.Actor == name, ct) =>
                new(TourStep.SignIn, name),
            _ => new(TourStep.Done),
        };
    }

    private async Task<TourPlace> WaitingAsync(Request request, CancellationToken ct)
    {
        var task = await db.Tasks.AsNoTracking().Where(each => each.RequestId == request.Id && each.State == TaskState.Open)
            .OrderBy(each => each.OpenedAt).FirstOrDefaultAsync(ct);
        return new TourPlace(request.VerifiedAt is null ? TourStep.Confirm : TourStep.Approve)
        {
            Mails = await MailsForAsync(task?.Id, ct),
        };
    }

    private async Task<List<DemoMail>> MailsForAsync(string? subjectId, CancellationToken ct)
    {
        var hashes = await db.Links.Where(link => link.SubjectId == subjectId && link.SpentAt == null)
            .Select(link => link.TokenHash).ToHashSetAsync(ct);
        return mailbox.Read().TakeLast(MailsSearched)
            .Where(mail => Token().Matches(mail.Text).Any(match => hashes.Contains(Secrets.Hash(match.Groups[1].Value)))).ToList();
    }
}
