using Uar.Core.Access.Grants;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Platform.Telemetry;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Sponsorship;
using Values = System.Collections.Generic.Dictionary<string, object?>;

namespace Uar.Core.Processes.Mail;

/// <summary>Renders a mail and issues its links, inside the caller's unit of work.</summary>
[Scoped]
public sealed class MailComposer(
    UnitOfWork work,
    RunStore runs,
    Recipients recipients,
    RunExpressions expressions,
    RequestPresenter presenter,
    LinkStore links,
    MailTemplates templates,
    TemplateStore store,
    ComposedAhead ahead,
    SiteSettings site,
    TimeProvider clock)
{
    /// <returns>Null when the mail is no longer needed.</returns>
    public async Task<ComposedMail?> ComposeAsync(OutgoingMail mail, CancellationToken ct) =>
        await ComposeAsync(mail, mail.RequestId is null ? null : await runs.OfRequestAsync(mail.RequestId, ct), ct);

    /// <summary>
    /// Composes the step's mails about this run, except those whose address is yet to be looked up. Their links then commit with the
    /// step, and their jobs need not load the run again.
    /// </summary>
    public async Task ComposeAheadAsync(Run run, CancellationToken ct)
    {
        try
        {
            foreach (var mail in work.Jobs.OfType<OutgoingMail>()
                .Where(job => job.RequestId == run.Request.Id && !Recipients.FollowsAccount(job, run.Request)))
            {
                if (!ahead.IsFull && await ComposeAsync(mail, run, ct) is { } composed)
                {
                    ahead.Keep(mail.Id, composed);
                }
            }
        }
        catch (StepFailedException)
        {
            // A broken template must not undo the step. The job meets the same fault, and raises an incident.
        }
    }

    private async Task<ComposedMail?> ComposeAsync(OutgoingMail mail, Run? run, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var task = run?.Tasks.Find(each => each.Id == mail.TaskId);
        if (task?.IsOpenAt(now) == false)
        {
            return null;
        }

        var template = await store.GetAsync(mail.Template, ct);
        var variables = run is null ? expressions.SiteVariables() : await VariablesAsync(mail, template, run, ct);
        var requester = run is null ? null : await recipients.RequesterOfAsync(mail, run.Request, ct);
        variables["requester"] = requester is null
            ? variables.GetValueOrDefault("requester")
            : new Values { ["name"] = requester.Name, ["email"] = requester.Email, ["username"] = requester.Username };
        variables["task"] = task is null
            ? null
            : new Values { ["name"] = task.Name, ["deadline"] = task.DeadlineAt is { } at ? Time(at) : null };
        variables["needsRequesterId"] = task?.ConfirmRequester == true;
        variables["lines"] = mail.Lines;
        if (mail.Link is { } order)
        {
            variables["link"] = Url(order);
            variables["linkExpires"] = Time(order.ExpiresAt ?? now + LinkStore.LifetimeOf(order.Purpose));
        }

        foreach (var (name, value) in mail.Values.Where(pair => pair.Value is not null))
        {
            variables[name] = value;
        }

        foreach (var (name, list) in mail.Lists)
        {
            variables[name] = list;
        }

        var (subject, text, html) = templates.Render(template, variables);
        return new ComposedMail(mail.Id, requester?.Email ?? mail.To, subject, text, html, site.Stored.Current.Sender)
        {
            IsBulk = work.IsBulk,
        };
    }

    private async Task<Values> VariablesAsync(OutgoingMail mail, MailTemplate template, Run run, CancellationToken ct)
    {
        var (request, details) = (run.Request, await presenter.DetailAsync(run, ct));
        var variables = expressions.WordsOf(run);
        if (mail.To != request.Email)
        {
            HiddenRequester.Hide(variables, run);
        }

        (variables["period"], variables["askedBy"]) = (details.Period, request.AskedBy);
        variables["shortenedFrom"] = details.ShortenedFrom;
        variables["startsText"] = run.Grant is { State: GrantState.Scheduled } later ? site.Format(later.From) : null;
        variables["answers"] = details.Answers.Select(line => new Values { ["label"] = line.Label, ["text"] = line.Text }).ToList();
        variables["reason"] = variables["message"] = ViewStatus.MessageOf(run);
        variables["studioLink"] = $"{site.Url}/admin/requests/{request.Id}";

        variables["extendLink"] = run.Grant is { } grant && ExtendGrant.WhyNot(grant, run.Resource) is null
            ? $"{site.Url}/access/{grant.Id}/extend"
            : null;

        // The status link lets its holder withdraw, so it goes to the requester alone.
        var needsToken = request.RequesterId is null && mail.To == request.Email && template.Mentions("statusLink");
        variables["statusLink"] = needsToken ? Url(new LinkOrder(LinkPurpose.Status, request.Id)) : $"{site.Url}/requests/{request.Id}";
        return variables;
    }

    private string Url(LinkOrder order) => site.Url + LinkStore.PathOf(order.Purpose, links.Issue(order));

    private string Time(DateTimeOffset time) => $"{site.Format(time)} ({site.TimeZone.Id})";
}
