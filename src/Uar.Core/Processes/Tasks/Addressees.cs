using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;

namespace Uar.Core.Processes.Tasks;

/// <summary>Resolves the usernames in a run's audiences to people, inside the caller's unit of work.</summary>
[Scoped]
public sealed class Addressees(UarDb db, AudienceNames names)
{
    /// <summary>
    /// The audiences that an input such as <c>role:director; resource</c> names. An unknown username stays unresolved, and lets nobody
    /// answer.
    /// </summary>
    public async Task<List<NamedAudience>> OfAsync(Run run, string input, CancellationToken ct)
    {
        var stored = new List<string>();
        foreach (var audience in Approvers.Resolve(run, input))
        {
            stored.Add(await TieAsync(run, audience, ct));
        }

        return await names.NameAsync([.. stored.Distinct()], ct);
    }

    /// <summary>Resolves the task's usernames that were unknown when it opened, if someone has them by now.</summary>
    public async Task TieAsync(Run run, HumanTask task, CancellationToken ct)
    {
        foreach (var audience in task.Audiences.FindAll(each => Audience.UsernameIn(each.Name) is not null))
        {
            task.Replace(audience, new NamedAudience(await TieAsync(run, audience.Name, ct), audience.Name));
        }
    }

    /// <summary>
    /// The id of the person whom a username in this version refers to. The first match is stored, and later versions inherit it.
    /// </summary>
    public async Task<string?> PersonInVersionAsync(string versionId, string username, CancellationToken ct)
    {
        var named = await db.NamedPeople.FindAsync([versionId, username], ct);
        if (named is null
            && (await InheritedAsync(versionId, username, ct) ?? (await names.HolderOfAsync(username, ct))?.Id) is { } id)
        {
            named = db.NamedPeople.Add(new NamedPerson { VersionId = versionId, Username = username, PersonId = id }).Entity;
        }

        return named?.PersonId;
    }

    /// <summary>
    /// The person whom the username meant in the previous version. Without this, any edit of a diagram would give a leaver's place to a
    /// newcomer with their username, or undo a handover.
    /// </summary>
    private Task<string?> InheritedAsync(string versionId, string username, CancellationToken ct) => (
        from version in db.WorkflowVersions
        join earlier in db.WorkflowVersions on version.Key equals earlier.Key
        join named in db.NamedPeople on earlier.Id equals named.VersionId
        where version.Id == versionId && earlier.Number == version.Number - 1 && named.Username == username
        select named.PersonId).FirstOrDefaultAsync<string?>(ct);

    private async Task<string> TieAsync(Run run, string audience, CancellationToken ct)
    {
        if (Audience.UsernameIn(audience) is not { } username)
        {
            return audience;
        }

        var personId = NamedPerson.UsernamesIn(run.Process).Contains(username)
            ? await PersonInVersionAsync(run.Definition.VersionId, username, ct)
            : (await names.HolderOfAsync(username, ct))?.Id;
        if (username == run.Request.Sponsor)
        {
            run.Request.SponsorId ??= personId;
        }

        return personId is null ? audience : Audience.Person(personId);
    }
}
