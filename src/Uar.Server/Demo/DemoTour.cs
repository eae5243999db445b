using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Links;
using Uar.Core.Requests;
using Uar.Core.Storage;
using Uar.Core.Tasks;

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

/// <param name="Mail">The one whose link does this step; null until it has arrived.</param>
public sealed record TourPlace(TourStep Step, string? Username = null, DemoMail? Mail = null)
{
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
            .Where(each => each.RequesterId == null).OrderByDescending(each => each.CreatedAt).FirstOrDefaultAsync(ct);
        return request switch
        {
            null or { ClosedAt: not null, Status: not RequestStatus.Approved } => new(TourStep.Ask),
            { ClosedAt: null } => await WaitingAsync(request, ct),
            { Account: { AwaitsActivation: true } account } => new(TourStep.SetPassword, Mail: await MailForAsync(account.Id, ct)),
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
        var step = request.VerifiedAt is null ? TourStep.Confirm
            : request.Status == RequestStatus.Provisioning ? TourStep.SetPassword
            : TourStep.Approve;
        return new TourPlace(step, Mail: task is null ? null : await MailForAsync(task.Id, ct));
    }

    private async Task<DemoMail?> MailForAsync(string subjectId, CancellationToken ct)
    {
        var hashes = await db.Links.Where(link => link.SubjectId == subjectId && link.SpentAt == null)
            .Select(link => link.TokenHash).ToHashSetAsync(ct);
        return mailbox.Read().TakeLast(MailsSearched)
            .FirstOrDefault(mail => Token().Matches(mail.Text).Any(match => hashes.Contains(Secrets.Hash(match.Groups[1].Value))));
    }
}
