using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Blocklist;
using Uar.Core.People.Directories;
using Uar.Core.People.Leaving;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Sponsorship;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Requests;

/// <summary>What an approver may change about a request. Whatever is null or empty stays as proposed.</summary>
/// <param name="Until">
/// A date (its end, in the site's zone), a time, or a duration: from the grant if one was asked for, else from now.
/// </param>
/// <param name="Username">For a new account.</param>
/// <param name="LinkUsername">An existing account to use instead.</param>
public sealed record RequestTerms(string? Until = null, string? Username = null, string? LinkUsername = null, string? VpnUsername = null);

/// <summary>Checks and applies an approver's changes, inside the caller's unit of work.</summary>
[Scoped]
public sealed class TermsEditor(
    UarDb db,
    AccountPlanner planner,
    GrantPeriods periods,
    IDirectory directory,
    IServiceScopeFactory scopes,
    RequestHistory history,
    AuditLog audit,
    SiteSettings site,
    TimeProvider clock)
{
    public const string UntilField = "until";
    public const string VpnField = "vpnUsername";

    /// <param name="approving">Refuses terms that could not be granted, such as an end that has passed.</param>
    public async Task ApplyAsync(Run run, RequestTerms terms, Principal editor, bool approving, CancellationToken ct)
    {
        var request = run.Request;
        if (approving && request is { HasTypedAddress: true, Email: { } email } && await db.IsBlockedAsync(email, ct))
        {
            throw RefusalException.Invalid(
                "outcome", "This address was put on the blocklist after it asked, so the request cannot be approved.");
        }

        var before = Snapshot(request);
        if (!string.IsNullOrWhiteSpace(terms.Until))
        {
            var approved = periods.Preview(run)?.Until;
            SetEnd(run, terms.Until.Trim());
            if (periods.Preview(run)?.Until > approved && run.Request.Until > approved
                && GrantGuard.ApprovalsSoFar(run).FirstOrDefault(approval => !approval.IsAutomatic) is { } earlier)
            {
                throw RefusalException.Invalid(
                    UntilField, $"{earlier.DeciderName} approved this until {site.FormatEnd(approved!.Value)}. "
                    + "You can shorten it, but not make it last longer.");
            }
        }

        if (approving && periods.Preview(run) is { Until: { } end } period && end <= clock.GetUtcNow())
        {
            var advice = period.IsAskedAsDuration ? "Reject the request." : "Set a later end, or reject the request.";
            throw RefusalException.Invalid(UntilField, $"The access would have ended at {site.Format(end)}. {advice}");
        }

        if (approving && ExcessOf(run) is { } excess)
        {
            throw RefusalException.Invalid(UntilField, $"{excess} Shorten the time, or reject the request.");
        }

        if (AccountPlanner.AppliesTo(run))
        {
            AccountPlanner.Apply(request, await planner.ChooseAsync(request, terms.Username, terms.LinkUsername, editor, ct));
        }

        if (approving)
        {
            await RequireNotLeftAsync(request, ct);
        }

        if (terms.VpnUsername?.Trim().ToLowerInvariant() is { Length: > 0 } vpnName && vpnName != request.VpnUsername)
        {
            request.VpnUsername = vpnName == request.Username ? null : await planner.RequireFreeAsync(vpnName, VpnField, request.Id, ct);
        }

        if (Snapshot(request) is var after && after != before)
        {
            run.Instance.Touch();
            audit.Record("access_request.changed", request.Target, after, before);
            history.Add(request.Id, HistoryKind.Change, Describe(after, before), editor.Username);
        }
    }

    private static Settled Snapshot(Request request) =>
        new(request.Until, request.Length, request.Username, request.LinkedDirectoryId, request.VpnUsername);

    /// <summary>
    /// Refuses an approval if the requester has left. It checks the directory first, which closes the request if it finds them gone.
    /// </summary>
    private async Task RequireNotLeftAsync(Request request, CancellationToken ct)
    {
        if ((request.LinkedDirectoryId ?? request.PersonId) is not { } id)
        {
            return;
        }

        var person = await FollowDirectory.RefreshInOwnScopeAsync(scopes, id, ct);
        var why = person is null ? FollowDirectory.WhyGone(await directory.StandingOfAsync(id, ct), keptDisabled: false)
            : person.SeemsGoneSince is not null ? "the directory shows their account as gone"
            : person.HasLeft ? person.LeftBy is null ? person.LeftReason : "an admin has marked them as left"
            : null;
        if (why is not null)
        {
            throw RefusalException.Conflict($"{HiddenRequester.NameOf(request)} has left: {why}. Only an admin can let them return.");
        }
    }

    /// <summary>
    /// The error for a requested duration above the resource's limit, which may have been lowered since; else null. A duration that is
    /// fixed in the diagram is for the workflow's owner to fix.
    /// </summary>
    private string? ExcessOf(Run run)
    {
        var askedTooMuch = run.Process.Start.Fields.Any(field => field.Type == FieldTypes.Duration
            && IsoDuration.TryParse(run.Request.Answers.GetValueOrDefault(field.Name) as string, out var asked)
            && FormChecks.CheckDuration(asked, run.Resource, clock.GetUtcNow()) is not null);
        return askedTooMuch && periods.Preview(run) is { Until: { } end } period && end > run.Resource!.LatestEndFrom(period.From)
            ? $"{run.Resource.Name} can now be given for at most {IsoDuration.Parse(run.Resource.LongestDuration!).Describe()}."
            : null;
    }

    private void SetEnd(Run run, string text)
    {
        if (periods.Preview(run) is { IsAskedAsDuration: true } period)
        {
            Shortening.Apply(run.Request, period, text, site);
            return;
        }

        var now = clock.GetUtcNow();
        var end = TypedDuration.TryParse(text, out var length) ? length.AddTo(now)
            : SiteTime.TryParseEnd(text, site.TimeZone, out var time) ? time
            : throw RefusalException.Invalid(
                UntilField, "Give the end as a date such as 2027-03-14, a time, or a duration such as 4 hours.");
        if (end <= now)
        {
            throw RefusalException.Invalid(UntilField, "This end has passed. Choose a later one.");
        }

        if (end > run.Resource?.LatestEndFrom(periods.Preview(run)?.From ?? now))
        {
            var longest = IsoDuration.Parse(run.Resource!.LongestDuration!).Describe();
            throw RefusalException.Invalid(UntilField, $"{run.Resource.Name} can be given for at most {longest}.");
        }

        if (periods.Preview(run)?.From is { } start && end <= start)
        {
            throw RefusalException.Invalid(UntilField, $"This access starts on {site.Format(start)}. Choose an end after that.");
        }

        if (run.Request is { ExtendsGrantId: not null, Until: { } wanted } && end > wanted)
        {
            throw RefusalException.Invalid(UntilField, $"You can shorten this extension, but not make it last past {site.Format(wanted)}.");
        }

        run.Request.Until = end;
        if (periods.Preview(run)?.Until is { } asked && asked < end)
        {
            throw RefusalException.Invalid(UntilField, $"You can shorten this access, but not make it last past {site.Format(asked)}.");
        }
    }

    private string Describe(Settled after, Settled before)
    {
        string?[] changes =
        [
            after.Until != before.Until ? $"Access is to last until {site.FormatEnd(after.Until!.Value)}." : null,
            after.Length != before.Length ? $"Access is shortened to {IsoDuration.Parse(after.Length).Describe()}." : null,
            (after.Username, after.LinkedId) != (before.Username, before.LinkedId)
                ? after.LinkedId is null
                    ? $"The new account is to be {after.Username}."
                    : $"The existing account {after.Username} is to be used."
                : null,
            after.VpnUsername != before.VpnUsername ? $"The VPN name is to be {after.VpnUsername ?? after.Username}." : null,
        ];
        return string.Join(' ', changes.OfType<string>());
    }

    private sealed record Settled(DateTimeOffset? Until, string? Length, string? Username, string? LinkedId, string? VpnUsername);
}
