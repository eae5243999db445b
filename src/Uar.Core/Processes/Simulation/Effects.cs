using Uar.Core.Access.Grants;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;
using Uar.Workflows.Simulation;

namespace Uar.Core.Processes.Simulation;

/// <summary>Records what an activity would do, going by the effect that it declares.</summary>
internal sealed class Effects(Stage stage)
{
    private const string Requester = "requester";

    private const string Reviewers = "reviewers";

    private static readonly string Admins = Audience.Role(Roles.Admin);

    private readonly Run _run = stage.Run;
    private bool _hasNewAccount;

    private bool HasAccount => _hasNewAccount || _run.Request.RequesterId is not null;

    public WaitingTask Describe(HumanTask task) =>
        new(task.ElementId, task.Name, InWords(AudiencesOf(task)), task.Outcomes, ApprovalsOf(task), task.Quorum);

    /// <returns>The outcome of an approval that has to ask nobody; otherwise null.</returns>
    public string? Pass(Step step, ActivityDeclaration declaration)
    {
        if (!declaration.Approves || RoundOf(step) is not null)
        {
            return null;
        }

        _run.Decisions.Add(AutomaticDecisions.Of(step, stage.Now));
        stage.Note(HappeningKind.Step, $"“{stage.TitleOf(step.Node)}”: approved automatically");
        return Outcomes.Approved;
    }

    public void Open(Step step, ActivityDeclaration declaration, DateTimeOffset? deadline)
    {
        var task = new HumanTask
        {
            InstanceId = _run.Instance.Id,
            RequestId = _run.Request.Id,
            TokenId = step.Token.Id,
            ElementId = step.Node.Id,
            Name = stage.TitleOf(step.Node),
            Kind = TaskKind.Verification,
            Outcomes = [.. declaration.OutcomesOf(step.Node)],
            OpenedAt = stage.Now,
            DeadlineAt = deadline,
        };
        if (declaration.Effect == ActivityEffect.AsksReviewers)
        {
            (task.Kind, task.InDigest) = (TaskKind.Approval, true);
            task.Address([new NamedAudience(Reviewers, Reviewers)]);
        }
        else if (declaration.Effect != ActivityEffect.AsksRequester && RoundOf(step) is { } round)
        {
            Rounds.Describe(task, round, step);
            task.Address(AsWritten(round.Approvers));
        }
        _run.Tasks.Add(task);
        stage.Note(HappeningKind.Step, $"“{task.Name}” waits for {InWords(AudiencesOf(task))}");
        Ask(task, AudiencesOf(task), isReminder: false);
    }

    /// <returns>True when the answer ends the task.</returns>
    public bool Answer(HumanTask task, string? outcome)
    {
        if (outcome is null)
        {
            var verifies = task.Kind == TaskKind.Verification;
            _run.Request.VerifiedAt ??= verifies ? stage.Now : null;
            stage.Note(HappeningKind.Answer, verifies ? "The requester confirms their address" : $"“{task.Name}” is done");
            return true;
        }

        Decide(task, outcome);
        var count = outcome == Outcomes.Approved && task.Quorum > 1 ? $" ({ApprovalsOf(task)} of {task.Quorum})" : "";
        stage.Note(HappeningKind.Answer, $"“{task.Name}”: {outcome}{count}");
        return outcome != Outcomes.Approved || ApprovalsOf(task) >= task.Quorum;
    }

    /// <returns>The service task's outcome.</returns>
    public string? Run(Step step, ActivityDeclaration declaration)
    {
        var tasks = _run.Tasks.FindAll(task => (step.Token.Origin ?? task.TokenId) == task.TokenId && task.IsOpenAt(stage.Now));
        switch (declaration.Effect)
        {
            case ActivityEffect.ApprovesIfMarked:
                var outcome = _run.IsApprovedAutomatically ? declaration.Outcomes[0] : declaration.Outcomes[^1];
                _run.Decisions.AddRange(_run.IsApprovedAutomatically ? [AutomaticDecisions.Of(step, stage.Now)] : []);
                stage.Note(HappeningKind.Step, $"“{stage.TitleOf(step.Node)}”: {outcome}");
                return outcome;
            case ActivityEffect.Reminds:
                foreach (var task in tasks.Where(task => !(task.RemindedAt > stage.Now.AddMinutes(-1))))
                {
                    task.RemindedAt = stage.Now;
                    Ask(task, AudiencesOf(task), isReminder: true);
                }

                break;
            case ActivityEffect.Escalates:
                var added = AsWritten(step.RequiredInput("to"));
                tasks.FindAll(task => task.Kind == TaskKind.Approval).ForEach(task => Ask(task, task.Address(added), isReminder: false));
                break;
            case ActivityEffect.SendsMail:
                var to = (step.Input("to") ?? "").Split(';', StringSplitOptions.TrimEntries);
                var audiences = Approvers.Resolve(_run, string.Join(';', to.Except([Requester])));
                Mail(step.RequiredInput("template"), [.. audiences, .. to.Intersect([Requester])]);
                break;
            case ActivityEffect.PostsNotice:
                var (target, text) = (step.Input("endpoint") ?? "Slack", step.Input("text"));
                stage.Note(HappeningKind.Notice, $"Notice to {target}: {text}", $"{target}: {text}");
                break;
            case ActivityEffect.CallsEndpoint:
                stage.Note(HappeningKind.Grant, $"Access is given at the endpoint “{step.RequiredInput("endpoint")}”");
                break;
            case ActivityEffect.CreatesAccount when _run.Request.LinksProfile:
                stage.Note(HappeningKind.Step, $"The requester’s account gets the address {_run.Request.Email}");
                break;
            case ActivityEffect.CreatesAccount when !HasAccount:
                _hasNewAccount = true;
                stage.Note(HappeningKind.Step, "An account is made for the requester");
                break;
            case ActivityEffect.Invites:
                Mail(_hasNewAccount ? "account-invitation" : "access-granted", [Requester]);
                break;
            case ActivityEffect.RecordsVpn:
                RecordVpn(step);
                break;
            case ActivityEffect.MakesGrant when _run.Grant is null:
                MakeGrant(step);
                break;
            case ActivityEffect.EndsGrant:
                stage.EndGrant("its workflow ended it");
                break;
        }

        return declaration.Outcomes is [var first, ..] ? first : null;
    }

    private static List<string> AudiencesOf(HumanTask task) =>
        task.Kind == TaskKind.Verification ? [Requester] : task.Audiences.ConvertAll(audience => audience.Name);

    private static string InWords(IEnumerable<string> audiences) => string.Join(" or ", audiences.Select(audience => audience switch
    {
        Requester => "the requester",
        Reviewers => "the reviewers",
        Stage.AnyApprover => "the resource’s approvers",
        _ => Audience.Describe(audience),
    }).DefaultIfEmpty("an admin, as no approver is named"));

    /// <summary>The input's audiences as they are written. A simulation does not resolve usernames to people.</summary>
    private List<NamedAudience> AsWritten(string input) =>
        [.. Approvers.Resolve(_run, input).Select(name => new NamedAudience(name, name))];

    /// <summary>
    /// True if an answer would count as the resource's approval. The simulated approver has only the roles and groups that the task asks; a
    /// person who is asked by name always counts.
    /// </summary>
    private bool SpeaksForResource(HumanTask task) =>
        _run.Resource is not null && Approvers.Resolve(_run, Who.Resource) is var approvers
            && AudiencesOf(task).DefaultIfEmpty(Admins).Any(asked =>
            approvers is [Stage.AnyApprover] || approvers.Contains(asked) || asked == Admins || Audience.Split(asked).Kind == "user");

    private Round? RoundOf(Step step) => Rounds.Next(step, stage.Expressions.StagesOf(_run));

    private int ApprovalsOf(HumanTask task) =>
        _run.Decisions.Count(each => each.TokenId == task.TokenId && each.Outcome == Outcomes.Approved);

    /// <summary>Records a decision. Each one gets a different decider, so that it counts towards the quorum.</summary>
    private void Decide(HumanTask task, string outcome)
    {
        var filled = Rounds.StageFilled(_run, task, stage.Expressions.StagesOf(_run), mayFill: _ => false);
        _run.Decisions.Add(new Decision
        {
            RequestId = _run.Request.Id,
            InstanceId = _run.Instance.Id,
            ElementId = task.ElementId,
            TokenId = task.TokenId,
            Visit = task.Visit,
            Stage = filled,
            DeciderId = $"{task.ElementId} {_run.Decisions.Count}",
            Decider = task.ElementId,
            DeciderName = task.ElementId,
            SpeaksForResource = SpeaksForResource(task),
            Outcome = outcome,
            Channel = Channels.System,
            At = stage.Now,
        });
    }

    private void Ask(HumanTask task, List<string> audiences, bool isReminder) => Mail(
        task switch
        {
            { Kind: TaskKind.Verification } => "verify-address",
            _ when _run.Process.Start.Trigger == Triggers.ReviewOpened => "review-digest",
            { InDigest: true } => _run.RenewedGrant is null ? "approval-digest" : "renewal-digest",
            _ => isReminder ? "approval-reminder" : "approval-asked",
        },
        audiences,
        isReminder);

    private void Mail(string template, List<string> audiences, bool isReminder = false)
    {
        var variables = new Dictionary<string, object?>(stage.Expressions.VariablesOf(_run))
        {
            ["count"] = "1",
            ["reminder"] = isReminder,
            ["review"] = "A review",
        };
        string subject;
        try
        {
            subject = stage.Installation.SubjectOf?.Invoke(template, variables) ?? template;
        }
        catch (StepFailedException error)
        {
            // A mail is only queued, so its failure does not hold up the run.
            stage.Note(HappeningKind.Incident, error.Message);
            return;
        }

        audiences.ForEach(to => stage.Note(HappeningKind.Mail, $"Mail to {InWords([to])}: “{subject}”", $"{template} to {to}"));
    }

    private void RecordVpn(Step step)
    {
        var portal = VpnStep.PortalOf(step);
        stage.Note(HappeningKind.Step, HasAccount ? $"VPN access is recorded for the portal {portal}" : throw VpnStep.NeedsAccount());
    }

    private void MakeGrant(Step step)
    {
        var (resource, site) = (_run.Resource!, stage.Site);
        var (from, until, _) = new GrantPeriods(stage.Expressions, site, stage).Require(_run, step.Inputs);
        _run.Grant = new Grant
        {
            RequestId = _run.Request.Id,
            PersonId = Requester,
            ResourceKey = resource.Key,
            From = from,
            Until = until,
        };
        var end = until is null ? "with no end date" : $"until {site.FormatEnd(until.Value)}";
        stage.Note(HappeningKind.Grant, $"{resource.Name} is granted from {site.Format(from)} {end}");
    }
}
