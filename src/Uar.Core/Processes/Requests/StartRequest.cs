using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Sponsorship;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Requests;

/// <summary>What is asked for, once its form has been checked.</summary>
/// <param name="Requester">Who is to get the access. Null for a public form.</param>
public sealed record Asking(Definition Definition, CheckedForm Form, Principal? Requester, string? Email)
{
    /// <summary>Set when someone else asks for the requester.</summary>
    public Principal? AskedBy { get; init; }

    /// <summary>True when <see cref="AskedBy"/> is an owner of the resource, who approves by asking.</summary>
    public bool IsByOwner { get; init; }

    public DateTimeOffset? From { get; init; }

    public DateTimeOffset? Until { get; init; }

    public string? ExtendsGrantId { get; init; }
}

/// <summary>Stores a request and starts its workflow, inside the caller's unit of work. The caller asks for permission.</summary>
[Scoped]
public sealed class StartRequest(
    UarDb db,
    Caller caller,
    PersonStore persons,
    Requesters requesters,
    PolicyChecks policy,
    GrantLedger ledger,
    GrantPeriods periods,
    RepeatedProfileLink repeats,
    RunStore runs,
    Engine engine,
    RequestHistory history,
    AuditLog audit,
    SiteSettings site,
    TimeProvider clock)
{
    private static readonly CompiledQuery<string, string> HolderOfKey =
        new((db, key) => db.Requests.Where(each => each.DuplicateKey == key).Select(each => each.Id));

    /// <summary>What the resource's policy says of the requester at the time when the access would start.</summary>
    public async Task<List<PolicyCheck>> CheckAsync(Asking asking, CancellationToken ct)
    {
        // A public form must not reveal what access an address has, so its policy is checked later, before the grant.
        if (asking is not { Form.Resource: { } resource, Requester: { } requester })
        {
            return [];
        }

        var (from, grants) = (asking.From ?? clock.GetUtcNow(), await ledger.UnendedAsync(requester.PersonId, ct));
        return await policy.OfAsync(resource, new Candidate(requester.Audiences, grants), from, from.AddSeconds(1), ct);
    }

    /// <returns>The request's id and its run. The run is null when the same request was waiting already.</returns>
    public async Task<(string Id, Run? Run)> RunAsync(Asking asking, CancellationToken ct)
    {
        var (definition, form, requester, email) = asking;
        var (duplicateKey, earlier) = await FindEarlierAsync(asking, ct);
        if (earlier is not null && !(LinksProfile(asking) && await repeats.GivesWayAsync(earlier, email!, ct)))
        {
            audit.Record("access_request.repeated", new Target(Kinds.Request, earlier));
            return (earlier, null);
        }

        var request = await DescribeAsync(asking, duplicateKey, ct);
        var run = await runs.BeginAsync(request, form.Resource, definition, ct);
        if (asking.From is { } start && periods.Preview(run)?.Until is { } end && end <= start)
        {
            throw RefusalException.Invalid(SubmitRequest.FromField, $"This form gives access only until {site.FormatEnd(end)}.");
        }

        db.Requests.Add(request);
        db.Attachments.AddRange(form.Files.Select(file => file with { RequestId = request.Id }));
        var actor = caller.IsClient ? caller.Username : (asking.AskedBy ?? requester)?.Username;
        history.Add(request.Id, HistoryKind.Submitted, asking.ExtendsGrantId is null ? "Request submitted" : "Extension asked for", actor);
        var (workflow, version, resource) = (request.Workflow, definition.Number, form.ResourceKey);
        audit.Record("access_request.created", request.Target, new { workflow, version, resource, email, extends = asking.ExtendsGrantId });
        run.AddedBy = asking.IsByOwner ? asking.AskedBy : null;
        await engine.StartAsync(run, ct);
        return (request.Id, run);
    }

    internal static string DuplicateKeyOf(string workflow, string? resource, string? asker) =>
        Secrets.Hash($"{workflow}\n{resource}\n{asker}");

    private static bool LinksProfile(Asking asking) => asking.Definition.Process.Start.Trigger == Triggers.ProfileForm;

    private static string? SponsorOf(Asking asking) => SponsorRules.FieldOf(asking.Definition.Process) is null
        ? null
        : (asking.Form.Answers.GetValueOrDefault(SponsorRules.Field) as string)?.ToLowerInvariant();

    private async Task<(string Key, string? Earlier)> FindEarlierAsync(Asking asking, CancellationToken ct)
    {
        var (definition, form, requester, email) = asking;
        var what = LinksProfile(asking) || asking.IsByOwner ? null : SponsorOf(asking) ?? StoredJson.Write(form.Answers);
        var asker = asking.ExtendsGrantId ?? (requester is null ? email : $"{requester.DirectoryId}{what}{asking.From?.UtcTicks}");
        var key = DuplicateKeyOf(definition.Process.Key, form.ResourceKey, asker);
        var earlier = await HolderOfKey.FirstOrDefaultAsync(db, key, ct);
        if (earlier is null || requester is not null || form.Events.Count == 0)
        {
            return (key, earlier);
        }

        // A guest who has asked for one event can still ask for another.
        var asked = (await db.Requests.FindAsync([earlier], ct))!.Answers.Values.OfType<List<object?>>().SelectMany(ids => ids);
        if (form.Events.Select(item => item.Id).Except(asked.OfType<string>()).Order(StringComparer.Ordinal).ToList() is not [_, ..] more)
        {
            return (key, earlier);
        }

        key = DuplicateKeyOf(definition.Process.Key, form.ResourceKey, $"{asker}\n{string.Join('\n', more)}");
        return (key, await HolderOfKey.FirstOrDefaultAsync(db, key, ct));
    }

    /// <summary>
    /// The requester's facts. For a later start, only access that they still hold by then counts: being on call today approves nothing that
    /// starts after the shift.
    /// </summary>
    private async Task<RequesterFacts> FactsOfAsync(Principal requester, DateTimeOffset? from, CancellationToken ct)
    {
        var facts = await requesters.FactsOfAsync(requester, ct);
        var held = from is { } start ? (await ledger.UnendedAsync(requester.PersonId, ct)).FindAll(grant => grant.IsLiveAt(start)) : null;
        return held is null ? facts : facts with { Holds = [.. facts.Holds.Intersect(held.Select(grant => grant.ResourceKey))] };
    }

    private async Task<Request> DescribeAsync(Asking asking, string duplicateKey, CancellationToken ct)
    {
        var ((definition, form, requester, email), now) = (asking, clock.GetUtcNow());
        var (eventsEnd, limit) = (form.Events.Max(item => item.EndsAt), form.Resource?.LatestEndFrom(asking.From ?? now));
        var name = requester?.Name ?? form.Answers.GetValueOrDefault("name") as string ?? email!;
        return new Request
        {
            Workflow = definition.Process.Key,
            ResourceKey = form.ResourceKey,
            Name = name,
            Email = email,
            SearchText = $"{name}\n{email}".ToLowerInvariant(),

            // A person whom someone else asks for may never have signed in, so they are stored here.
            PersonId = asking.AskedBy is null ? requester?.PersonId : (await persons.FindOrAddAsync(requester!, ct)).Id,
            RequesterId = requester?.DirectoryId,
            LinkedDirectoryId = LinksProfile(asking) ? requester!.DirectoryId : null,
            Username = requester?.Username,
            AskedById = asking.AskedBy?.PersonId,
            AskedBy = asking.AskedBy is { } other ? $"{other.Name} ({other.Username})" : null,
            Sponsor = SponsorOf(asking),
            SponsorId = form.Sponsor is { } vouching ? (await persons.FindOrAddAsync(vouching, ct)).Id : null,
            AnswersJson = StoredJson.Write(form.Answers),
            Requester = requester is null ? null : await FactsOfAsync(requester, asking.From, ct),
            AgreementVersion = form.AgreementVersion,
            EventId = form.Events.Count > 0 ? form.Events[0].Id : null,
            ExtendsGrantId = asking.ExtendsGrantId,
            From = asking.From,
            Until = asking.Until ?? (eventsEnd > limit ? limit : eventsEnd),
            CreatedAt = now,
            DuplicateKey = duplicateKey,
        };
    }
}
