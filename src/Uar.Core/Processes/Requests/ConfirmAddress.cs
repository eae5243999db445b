using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Requests;

/// <param name="ForAccount">The username of the account that is to get the address. Only its holder, signed in, can confirm.</param>
public sealed record AddressToConfirm(string Name, string? Email, string Title, DateTimeOffset AskedAt, string? ForAccount);

/// <summary>
/// The requester's answer to the verification mail. Each method refuses with NotFound for an unknown link, Conflict when the
/// address is confirmed already, and Gone when the link has expired or its request has ended.
/// </summary>
[Scoped]
public sealed class ConfirmAddress(
    UnitOfWork work, Gate gate, Caller caller, LinkStore links, RunStore runs,
    Engine engine, CancelRun cancel, AuditLog audit, TimeProvider clock)
{
    /// <summary>Describes the request that the link is for. It changes nothing.</summary>
    public async Task<AddressToConfirm> DescribeAsync(string? token, CancellationToken ct)
    {
        var (run, _) = await OpenAsync(token, ct);
        var request = run.Request;
        return new AddressToConfirm(
            request.Name, request.Email, run.Process.Name, request.CreatedAt, request.LinksProfile ? request.Username : null);
    }

    /// <returns>The token of a link to the request's status page.</returns>
    public Task<string> ConfirmAsync(string? token, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, task) = await OpenAsync(token, ct);
            await RequireHolderAsync(run.Request, ct);
            run.Request.VerifiedAt = clock.GetUtcNow();
            audit.Record("access_request.verified", run.Request.Target, new { run.Request.Email });
            await engine.CompleteAsync(run, task.TokenId, outcome: null, ct);
            return links.Issue(new LinkOrder(LinkPurpose.Status, run.Request.Id));
        },
        ct);

    /// <summary>Withdraws the request, for someone whose address was entered by another person.</summary>
    public Task DisownAsync(string? token, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, _) = await OpenAsync(token, ct);
            await cancel.RunAsync(run, RequestStatus.Withdrawn, "the address's holder did not ask for this", ct);
        },
        ct);

    /// <summary>
    /// Requires the account's holder to be signed in for a profile link. Otherwise one careless click would give the reader's address to
    /// someone else's account.
    /// </summary>
    private async Task RequireHolderAsync(Request request, CancellationToken ct)
    {
        if (request.LinksProfile && (await gate.RequireSignInAsync(ct)).DirectoryId != request.RequesterId)
        {
            throw await gate.DenyAsync(
                Actions.Verify, request.Target, $"Only {request.Username}, signed in, can confirm this address.", ct);
        }
    }

    private async Task<(Run Run, HumanTask Task)> OpenAsync(string? token, CancellationToken ct)
    {
        caller.Channel = Channels.Link;
        var link = await links.RequireAsync(LinkPurpose.Verify, token, ct);
        var (run, task) = await runs.OfTaskAsync(link.SubjectId, ct);
        await gate.RequireAsStrangerAsync(Actions.Verify, run.Request.Target.With(Facts.Own, true), ct);

        var now = clock.GetUtcNow();
        return task.State switch
        {
            TaskState.Answered => throw RefusalException.Conflict("This address is already confirmed."),
            TaskState.Cancelled => throw new RefusalException(RefusalKind.Gone, "This request has ended, so there is nothing to confirm."),
            _ when !task.IsOpenAt(now) =>
                throw new RefusalException(RefusalKind.Gone, "This link has expired. Please send the form again."),
            _ when !link.WorksAt(now) =>
                throw new RefusalException(RefusalKind.Gone, "This link was replaced. Use the one in our latest mail."),
            _ => (run, task),
        };
    }
}
