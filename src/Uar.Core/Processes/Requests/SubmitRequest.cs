using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.People.Accounts;
using Uar.Core.People.Blocklist;
using Uar.Core.People.Identities;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Mail;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Requests;

/// <param name="RequestId">
/// The request's id. A repeated public form gets a random one, so that the response does not reveal the repeat.
/// </param>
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
    Principals people,
    AudienceMembers members,
    ProfileLinks profiles,
    ActivityCatalog activities,
    IServiceProvider services,
    StartRequest start,
    RepeatedRequest repeats,
    MailComposer composer,
    SiteSettings site,
    TimeProvider clock)
{
    /// <summary>An extra form field: the username of whoever is to get the access.</summary>
    public const string ForField = "for";

    /// <summary>An extra form field: a later start of the access.</summary>
    public const string FromField = "from";

    /// <summary>
    /// The extra fields that the form accepts. Only a signed-in form with a resource has them, and its own fields of the same name take
    /// precedence.
    /// </summary>
    public static IEnumerable<string> FurtherFieldsOf(ProcessModel process) =>
        process.Start.Trigger == Triggers.Form && ResourceForm.Of(process).NeedsResource
            ? new[] { ForField, FromField }.Except(process.Start.Fields.Select(field => field.Name), StringComparer.OrdinalIgnoreCase)
            : [];

    public Task<Submission> RunAsync(
        string key, IReadOnlyDictionary<string, IReadOnlyList<string>> typed, string? humanToken, CancellationToken ct) =>
        RunAsync(key, typed, uploads: [], humanToken, ct);

    /// <param name="typed">The values by field name, as they were sent.</param>
    public async Task<Submission> RunAsync(
        string key, IReadOnlyDictionary<string, IReadOnlyList<string>> typed, IReadOnlyList<Upload> uploads, string? humanToken,
        CancellationToken ct)
    {
        var (definition, sender) = await forms.OpenAsync(key, Actions.Submit, ct);
        await (caller.IsClient ? limits.CountAsync(RateLimit.SubmitByApiClient, caller.Username, ct)
            : sender is null ? limits.CountAsync(RateLimit.SubmitByClient, caller.Address, ct)
            : limits.CountAsync(RateLimit.SubmitByAccount, sender.DirectoryId, ct));

        var process = definition.Process;
        if (await forms.WhyNotSetUpAsync(process, ct) is { } notSetUp)
        {
            throw new RefusalException(RefusalKind.Unavailable, notSetUp);
        }

        string? Further(string name) => FurtherFieldsOf(process).Contains(name)
            ? UserText.Optional(string.Join(' ', typed.GetValueOrDefault(name, [])), name, 256)
            : null;
        var form = await checks.CheckAsync(process, typed, uploads, ct);
        var other = await OtherAsync(Further(ForField), sender, form, ct);
        var address = Triggers.TakesAddress(process.Start.Trigger) ? ViewForms.AddressField(process)!.Name : null;
        var email = address is null ? (other ?? sender)!.Email : (string)form.Answers[address]!;
        var asking = new Asking(definition, form, other ?? sender, email)
        {
            AskedBy = other is null ? null : sender,
            From = StartOf(Further(FromField)),
        };
        await RequirePolicyAsync(key, asking, ct);
        asking = asking with
        {
            Form = form with { AgreementVersion = AcceptedVersion(form.Resource, typed.GetValueOrDefault(Agreement.Field, [])) },
        };
        if (!caller.IsClient)
        {
            await ScreenAsync(process, humanToken, ct);
        }

        if (address is not null)
        {
            await (sender is null ? AdmitAsync(key, email!, ct) : AdmitLinkAsync(key, address, email!, sender, ct));
        }

        var mayKnow = sender is not null || (caller.IsClient && await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Request), ct));
        var (id, run) = await work.RunAsync(
            async () =>
            {
                var started = await start.RunAsync(asking, ct);
                await (started.Run is not null ? composer.ComposeAheadAsync(started.Run, ct)
                    : mayKnow ? Task.CompletedTask
                    : repeats.MailAsync(started.Id, email!, ct));
                return started;
            },
            ct);
        return new Submission(run is null && !mayKnow ? Ids.New() : id, sender is null, email, run is null && mayKnow);
    }

    /// <param name="accepted">The version that was shown, or "true" for the present one.</param>
    internal static string? AcceptedVersion(Resource? resource, IReadOnlyList<string> accepted) =>
        resource?.Policy.Agreement is not { } text ? null
        : accepted.Intersect([Agreement.VersionOf(text), "true"]).Any() ? Agreement.VersionOf(text)
        : throw RefusalException.Invalid(Agreement.Field, accepted.Except(["", "false"]).Any()
            ? $"This is not the present agreement of {resource.Name}. Read it, and accept it again."
            : $"Read and accept the agreement of {resource.Name}.");

    /// <returns>The person whom the sender asks for, or null when they ask for themselves.</returns>
    private async Task<Principal?> OtherAsync(string? username, Principal? sender, CheckedForm form, CancellationToken ct)
    {
        if (username is null)
        {
            return null;
        }

        var other = await members.NamedAsync(username.ToLowerInvariant(), ct) is { } known
            ? await people.FindAsync(known.DirectoryId, ct)
            : null;
        return other switch
        {
            null or { HasAccount: false } =>
                throw RefusalException.Invalid(ForField, $"Nobody with an account has the username '{username}'."),
            _ when sender!.Is(other.PersonId) => null,
            _ when caller.ActsOnlyForSelf => throw RefusalException.Invalid(ForField, "This token is only for your own requests."),
            _ when other.Is(form.Sponsor?.PersonId) => throw RefusalException.Invalid(ForField, "Nobody can be their own sponsor."),
            _ when form.Resource is { Policy.Agreement: not null } resource =>
                throw RefusalException.Invalid(ForField, $"{resource.Name} has an agreement, so {other.Name} has to ask in person."),
            _ => other,
        };
    }

    /// <returns>Null for access that starts once it is approved.</returns>
    private DateTimeOffset? StartOf(string? typed)
    {
        var now = clock.GetUtcNow();
        return typed is null ? null
            : !SiteTime.TryParseStart(typed, site.TimeZone, out var from) || !SiteTime.TryParseEnd(typed, site.TimeZone, out var last)
                ? throw RefusalException.Invalid(FromField, "Give a date such as 2027-03-14, or a time such as 2027-03-14 09:00.")
            : last < now.AddMinutes(-5) ? throw RefusalException.Invalid(FromField, "This start has passed.")
            : from > now.AddYears(1) ? throw RefusalException.Invalid(FromField, "You can book at most a year ahead.")
            : from > now ? from : null;
    }

    private async Task RequirePolicyAsync(string key, Asking asking, CancellationToken ct)
    {
        var found = await start.CheckAsync(asking, ct);

        // Someone who asks for another person gets a general refusal, which does not reveal what that person holds.
        found = asking.AskedBy is null ? found : [.. found.Where(check => !check.IsMet).Take(1).Select(check => check with
        {
            Text = $"The policy of {asking.Form.Resource!.Name} does not let {asking.Requester!.Name} have it. Its form tells them why.",
        })];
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
            throw await gate.DenyAsync(
                Actions.Submit, new Target(Kinds.Form, key), $"The address {email} cannot be used to ask for access.", ct);
        }
    }
}
