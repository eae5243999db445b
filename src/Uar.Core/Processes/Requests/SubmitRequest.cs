using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.People.Accounts;
using Uar.Core.People.Blocklist;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Requests;

/// <param name="RequestId">For a duplicate from a public form, an id that leads nowhere: the answer must not show that it was one.</param>
/// <param name="IsRepeat">This request was waiting already, and nothing was stored. Told only to a caller who may read it.</param>
public sealed record Submission(string RequestId, bool IsPublic, string? Email, bool IsRepeat);

/// <summary>Starts a request from any workflow's form. The guards here apply whatever the diagram says.</summary>
[Scoped]
public sealed class SubmitRequest(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    Caller caller,
    IRateLimits limits,
    ViewForms forms,
    FormChecks checks,
    PersonStore persons,
    Requesters requesters,
    PolicyChecks policy,
    GrantLedger ledger,
    ProfileLinks profiles,
    RepeatedProfileLink repeats,
    ActivityCatalog activities,
    IServiceProvider services,
    RunStore runs,
    Engine engine,
    RequestHistory history,
    AuditLog audit,
    SiteSettings site,
    TimeProvider clock)
{
    private static readonly CompiledQuery<string, string> HolderOfKey =
        new((db, key) => db.Requests.Where(each => each.DuplicateKey == key).Select(each => each.Id));

    /// <param name="typed">The values by field name, as they were sent.</param>
    public async Task<Submission> RunAsync(string key, IReadOnlyDictionary<string, IReadOnlyList<string>> typed, string? humanToken, CancellationToken ct)
    {
        var (definition, requester) = await forms.OpenAsync(key, Actions.Submit, ct);
        await (caller.IsClient ? limits.CountAsync(RateLimit.SubmitByApiClient, caller.Username, ct)
            : requester is null ? limits.CountAsync(RateLimit.SubmitByClient, caller.Address, ct)
            : limits.CountAsync(RateLimit.SubmitByAccount, requester.DirectoryId, ct));

        var process = definition.Process;
        if (await forms.WhyNotSetUpAsync(process, ct) is { } notSetUp)
        {
            throw new RefusalException(RefusalKind.Unavailable, notSetUp);
        }

        var form = await checks.CheckAsync(process, typed, ct);
        await RequirePolicyAsync(key, form.Resource, requester, ct);
        form = form with { AgreementVersion = AcceptedVersion(form.Resource, typed.GetValueOrDefault(Agreement.Field, [])) };
        if (!caller.IsClient)
        {
            await ScreenAsync(process, humanToken, ct);
        }

        var address = Triggers.TakesAddress(process.Start.Trigger) ? ViewForms.AddressField(process)!.Name : null;
        var email = address is null ? requester!.Email : (string)form.Answers[address]!;
        if (address is not null)
        {
            await (requester is null ? AdmitAsync(key, email!, ct) : AdmitLinkAsync(key, address, email!, requester, ct));
        }

        var mayKnow = requester is not null || (caller.IsClient && await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Request), ct));
        var (id, isRepeat) = await work.RunAsync(() => StoreAsync(definition, form, requester, email, ct), ct);
        return new Submission(isRepeat && !mayKnow ? Ids.New() : id, requester is null, email, isRepeat && mayKnow);
    }

    internal static string DuplicateKeyOf(string workflow, string? resource, string? asker) => Secrets.Hash($"{workflow}\n{resource}\n{asker}");

    /// <param name="accepted">The version that was shown, or "true" for the present one.</param>
    private static string? AcceptedVersion(Resource? resource, IReadOnlyList<string> accepted) =>
        resource?.Policy.Agreement is not { } text ? null
        : accepted.Intersect([Agreement.VersionOf(text), "true"]).Any() ? Agreement.VersionOf(text)
        : throw RefusalException.Invalid(Agreement.Field, accepted.Except(["", "false"]).Any()
            ? $"This is not the present agreement of {resource.Name}. Read it, and accept it again."
            : $"Read and accept the agreement of {resource.Name}.");

    /// <summary>A public form must not tell strangers what an address holds. Its request meets the policy when it is to be granted.</summary>
    private async Task RequirePolicyAsync(string key, Resource? resource, Principal? requester, CancellationToken ct)
    {
        if (resource is null || requester is null)
        {
            return;
        }

        var found = await policy.OfAsync(resource, new Candidate(requester.Audiences, await ledger.UnendedAsync(requester.PersonId, ct)), ct);
        if (found.Find(check => check is { Rule: HolderRule.Eligible, IsMet: false }) is { } closed)
        {
            throw await gate.DenyAsync(Actions.Submit, new Target(Kinds.Form, key), closed.Text, ct);
        }

        PolicyRefusalException.ThrowIfUnmet(found);
    }

    private async Task ScreenAsync(ProcessModel process, string? humanToken, CancellationToken ct)
    {
        foreach (var first in process.Outgoing(process.Start.Id).Select(flow => process[flow.Target]).OfType<ServiceTask>())
        {
            if (activities.Create(first, services) is IScreeningActivity screening)
            {
                await screening.ScreenAsync(humanToken, ct);
            }
        }
    }

    private async Task AdmitAsync(string key, string email, CancellationToken ct)
    {
        var options = await SiteOptions.ReadAsync(db, ct);
        if (site.IsInternal(email) ? options.InternalRegistrationClosed : options.ExternalRegistrationClosed)
        {
            throw new RefusalException(RefusalKind.Unavailable, "We are not taking new requests at the moment. Please try again later.");
        }

        await AdmitAddressAsync(key, email, ct);
    }

    private async Task AdmitLinkAsync(string key, string field, string email, Principal holder, CancellationToken ct)
    {
        await limits.CountAsync(RateLimit.ProfileLinkByAccount, holder.DirectoryId, ct);
        await AdmitAddressAsync(key, email, ct);
        if (await profiles.ObjectionToAddressAsync(email, holder.DirectoryId, ct) is { } objection)
        {
            throw RefusalException.Invalid(field, objection);
        }
    }

    private async Task AdmitAddressAsync(string key, string email, CancellationToken ct)
    {
        await limits.CountAsync(RateLimit.SubmitByAddress, Usernames.Untagged(email), ct);
        if (await db.IsBlockedAsync(email, ct))
        {
            throw await gate.DenyAsync(Actions.Submit, new Target(Kinds.Form, key), $"The address {email} cannot be used to ask for access.", ct);
        }
    }

    private async Task<(string Id, bool IsRepeat)> StoreAsync(
        Definition definition, CheckedForm form, Principal? requester, string? email, CancellationToken ct)
    {
        var (now, key, answers) = (clock.GetUtcNow(), definition.Process.Key, StoredJson.Write(form.Answers));
        var sponsor = SponsorRules.FieldOf(definition.Process) is null
            ? null
            : (form.Answers.GetValueOrDefault(SponsorRules.Field) as string)?.ToLowerInvariant();
        var linksProfile = definition.Process.Start.Trigger == Triggers.ProfileForm;
        var asker = requester is null ? email : requester.DirectoryId + (linksProfile ? null : sponsor ?? answers);
        var duplicateKey = DuplicateKeyOf(key, form.ResourceKey, asker);
        if (await HolderOfKey.FirstOrDefaultAsync(db, duplicateKey, ct) is { } earlier
            && !(linksProfile && await repeats.GivesWayAsync(earlier, email!, ct)))
        {
            audit.Record("access_request.repeated", new Target(Kinds.Request, earlier));
            return (earlier, true);
        }

        var (eventsEnd, limit) = (form.Events.Max(item => item.EndsAt), form.Resource?.LatestEndFrom(now));
        var name = requester?.Name ?? form.Answers.GetValueOrDefault("name") as string ?? email!;
        var request = new Request
        {
            Workflow = key,
            ResourceKey = form.ResourceKey,
            Name = name,
            Email = email,
            SearchText = $"{name}\n{email}".ToLowerInvariant(),
            PersonId = requester?.PersonId,
            RequesterId = requester?.DirectoryId,
            LinkedDirectoryId = linksProfile ? requester!.DirectoryId : null,
            Username = requester?.Username,
            Sponsor = sponsor,
            SponsorId = form.Sponsor is { } vouching ? (await persons.MeetAsync(vouching, ct)).Id : null,
            AnswersJson = answers,
            Requester = requester is null ? null : await requesters.FactsOfAsync(requester, ct),
            AgreementVersion = form.AgreementVersion,
            EventId = form.Events.Count > 0 ? form.Events[0].Id : null,
            Until = eventsEnd > limit ? limit : eventsEnd,
            CreatedAt = now,
            DuplicateKey = duplicateKey,
        };
        db.Requests.Add(request);
        history.Add(request.Id, HistoryKind.Submitted, "Request submitted", caller.IsClient ? caller.Username : requester?.Username);
        audit.Record("access_request.created", request.Target, new { workflow = key, version = definition.Number, resource = form.ResourceKey, email });
        await engine.StartAsync(await runs.BeginAsync(request, form.Resource, definition, ct), ct);
        return (request.Id, false);
    }
}
