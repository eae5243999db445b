using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Identities;

/// <summary>Ties a Slack user to the person who is signed in, for good. From then on their clicks count as that person's.</summary>
[Scoped]
public sealed class LinkSlackUser(UnitOfWork work, Gate gate, LinkStore links, PersonStore persons, AuditLog audit, TimeProvider clock)
{
    /// <returns>The Slack user's address.</returns>
    public async Task<string> DescribeAsync(string? token, CancellationToken ct) => (await OpenAsync(token, ct)).Link.HolderId!;

    public Task RunAsync(string? token, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (link, caller) = await OpenAsync(token, ct);
            var person = await persons.FindOrAddAsync(caller, ct);
            if (!await persons.ClaimAsync(link.SubjectId, Identity.Slack, person, ct))
            {
                throw RefusalException.Conflict("This Slack user is linked to someone else.");
            }

            await links.SpendAsync(LinkPurpose.Slack, link.SubjectId, ct);
            audit.Record("person.linked", person.Target, new { person.Username, issuer = Identity.Slack });
        },
        ct);

    private async Task<(Link Link, Principal Caller)> OpenAsync(string? token, CancellationToken ct)
    {
        var caller = await gate.RequireSignInAsync(ct);
        var own = new Target(Kinds.Account, caller.Username, Facts.Own);
        await gate.RequireAsync(Actions.ChangeKeys, own, ct);
        var link = await links.RequireAsync(LinkPurpose.Slack, token, ct);
        if (!link.WorksAt(clock.GetUtcNow()))
        {
            throw new RefusalException(RefusalKind.Gone, "This link has expired, or was used. Press the button in Slack again.");
        }

        // The addresses must match. Otherwise anyone in Slack could trick an approver into opening their link, and act as that approver.
        return caller.HasAccount && caller.Aliases.Append(caller.Email).Contains(link.HolderId)
            ? (link, caller)
            : throw await gate.DenyAsync(Actions.ChangeKeys, own, "This link is for a Slack user whose address is not your account's.", ct);
    }
}
