using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;
using Uar.Workflows.Model;

namespace Uar.Connectors.Http;

/// <summary>
/// The connector for one HTTP endpoint, whose entitlements are the keys of the resources that it serves. An endpoint cannot be read back,
/// so the assignment's memo records what it was sent and what it acknowledged.
/// </summary>
internal sealed class EndpointConnector(EndpointSettings endpoint, UarDb db, UnitOfWork work, EndpointClient client) : IConnector
{
    private static readonly TimeSpan LongestCall = EndpointClient.Patience * 3;

    public string Key => TargetKeys.OfEndpoint(endpoint.Name);

    public string Kind => "http";

    public string Title => $"The endpoint '{endpoint.Name}'";

    public bool IsReadBack => false;

    public IEnumerable<string> EntitlementsOf(Grant grant) =>
        grant.OpensAccount && endpoint.Serves(grant.ResourceKey) && grant.Endpoints?.Contains(Key) != false ? [grant.ResourceKey] : [];

    /// <summary>Only opens a connection, because an endpoint has no read-only call. Behind a proxy, nothing is checked.</summary>
    public async Task CheckAsync(CancellationToken ct)
    {
        var url = endpoint.Url;
        if (!url.IsLoopback && !HttpClient.DefaultProxy.IsBypassed(url) && HttpClient.DefaultProxy.GetProxy(url) is not null)
        {
            return;
        }

        using var limit = CancellationTokenSource.CreateLinkedTokenSource(ct);
        limit.CancelAfter(EndpointClient.Patience);
        using var socket = new TcpClient();
        try
        {
            await socket.ConnectAsync(url.IdnHost, url.Port, limit.Token);
            if (url.Scheme == Uri.UriSchemeHttps)
            {
                var options = endpoint.TlsOptions();
                options.TargetHost = url.IdnHost;
                await using var tls = new SslStream(socket.GetStream());
                await tls.AuthenticateAsClientAsync(options, limit.Token);
            }
        }
        catch (Exception error) when (error is SocketException or IOException or AuthenticationException or OperationCanceledException)
        {
            ct.ThrowIfCancellationRequested();
            throw new OutageException(Title, error switch
            {
                SocketException refusal => $"no connection ({refusal.SocketErrorCode})",
                OperationCanceledException => "no answer in time",
                _ => $"TLS failed: {error.Message}",
            });
        }
    }

    /// <summary>Answers from the memo. A call that the endpoint has not acknowledged counts as not done, though it may have been.</summary>
    public Task<Seen> LookAsync(Assignment assignment, CancellationToken ct) => Task.FromResult(new Seen(
            assignment.Wanted == Wanted.Absent ? assignment.Memo is not null
            : MemoOf(assignment) is { Closes: false, IsAcknowledged: true } memo && !IsOutdated(memo, assignment.Person)));

    public async Task ChangeAsync(Assignment assignment, Action<TargetChange> made, CancellationToken ct)
    {
        var memo = MemoOf(assignment);
        if (assignment.Wanted == Wanted.Absent)
        {
            await CallAsync(assignment, memo!, closes: true, made, ct);
            return;
        }

        if (memo is not { Closes: false } || IsOutdated(memo, assignment.Person))
        {
            var fresh = new EndpointMemo(Ids.New(), await FactsAsync(assignment, ct));

            // Access that was opened under other details of the person, such as an old username, is first closed under those.
            if (memo is not null && memo.Facts.Person != fresh.Facts.Person)
            {
                await CallAsync(assignment, memo, closes: true, made, ct);
            }

            memo = MemoOf(assignment) is { } unclosed ? fresh with { Closes = true, BusyUntil = unclosed.BusyUntil } : fresh;
        }

        await CallAsync(assignment, memo, closes: false, made, ct);
    }

    /// <summary>
    /// True when the person was renamed since the last call. Access left under the old username would pass to its next holder.
    /// </summary>
    private static bool IsOutdated(EndpointMemo memo, Person person) =>
        person.DirectoryId is not null && memo.Facts.Person.Username is { } told && told != person.Username;

    private static EndpointMemo? MemoOf(Assignment assignment) =>
        assignment.Memo is null ? null : StoredJson.Read<EndpointMemo>(assignment.Memo);

    private async Task CallAsync(Assignment assignment, EndpointMemo memo, bool closes, Action<TargetChange> made, CancellationToken ct)
    {
        var realNow = TimeProvider.System.GetUtcNow();
        if (memo.Closes != closes && memo.BusyUntil > realNow)
        {
            throw new OutageException(Title, "an earlier call about the same access is still on its way");
        }

        // The memo is saved before the call, so that access opened just before a crash is still closed later.
        memo = memo with { Closes = closes, IsAcknowledged = false, BusyUntil = realNow + LongestCall };
        assignment.Memo = StoredJson.Write(memo);
        await work.RunAsync(async () => (await db.Assignments.FindAsync([assignment.Id], ct))!.Memo = assignment.Memo, ct);
        var action = closes ? "close" : "open";
        try
        {
            await client.PostAsync(endpoint, $"{memo.Key}-{action}", memo.Facts with { Action = action }, ct);
        }
        catch (Exception error) when (error is StepFailedException or OutageException { InnerException: null })
        {
            assignment.Memo = StoredJson.Write(memo with { BusyUntil = null });
            throw;
        }

        assignment.Memo = closes ? null : StoredJson.Write(memo with { IsAcknowledged = true, BusyUntil = null });
        var (verb, facts) =
            (closes ? "closed" : "opened", new { endpoint = endpoint.Name, person = assignment.Person.Username, memo.Facts.Resource });
        made(new TargetChange(
            $"endpoint.{verb}", new Target(Kinds.Request, memo.Facts.RequestId), facts, $"Access {verb} at {endpoint.Name}"));
    }

    private async Task<CallFacts> FactsAsync(Assignment assignment, CancellationToken ct)
    {
        var (request, person) =
            (await db.Requests.AsNoTracking().SingleAsync(each => each.Id == assignment.RequestId, ct), assignment.Person);
        var approvers = await db.Grants.Where(grant => grant.CurrentRequestId == request.Id).Select(grant => grant.ApprovedBy)
            .SingleOrDefaultAsync(ct)
            ?? await db.Decisions.Where(each => each.RequestId == request.Id && each.Outcome == Outcomes.Approved).OrderBy(each => each.At)
                .Select(each => each.Decider).ToListAsync(ct);
        var facts = CallFacts.Of(request) with { ApprovedBy = approvers };
        return person.DirectoryId is null
            ? facts
            : facts with { Person = new CallPerson(person.Username, person.Name, person.Email ?? request.Email) };
    }
}

/// <summary>What the endpoint was last told about one person and resource. It is a stored format.</summary>
/// <param name="Key">The prefix of the idempotency keys of the opening and the closing call.</param>
/// <param name="Facts">What both calls say, fixed once so that one key always goes with one body.</param>
internal sealed record EndpointMemo(string Key, CallFacts Facts)
{
    public bool Closes { get; init; }

    public bool IsAcknowledged { get; init; }

    /// <summary>Until this time, by the real clock, the last call may still be in flight, so the opposite call must wait.</summary>
    public DateTimeOffset? BusyUntil { get; init; }
}
