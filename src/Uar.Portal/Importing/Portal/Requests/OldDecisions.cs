using Uar.Core;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Portal.Importing.Portal.Requests;

/// <summary>Records what the portal's staff decided, under their names and at their times.</summary>
[Scoped]
internal sealed class OldDecisions(UarDb db, ImportedAccounts accounts, RequestHistory history)
{
    /// <summary>A director's yes in the portal only passed the request on, so it must never count as an approval here.</summary>
    public const string Referred = "referred";

    public Decision Add(
        Request request, string outcome, StaffAct act, string element, int stage, HumanTask? task = null, Instance? instance = null)
    {
        // A decider without a directory entry is identified by name, as with single sign-on, for the rule against deciding two stages.
        var entry = accounts.Find(act.By);
        var decision = db.Decisions.Add(new Decision
        {
            TaskId = task?.Id,
            RequestId = request.Id,
            InstanceId = instance?.Id,
            ElementId = element,
            TokenId = stage,
            DeciderId = entry?.Id ?? Identity.OfSubject(ImportPortal.Source, act.By),
            Decider = act.By,
            DeciderName = entry?.Name ?? act.By,
            SpeaksForResource = outcome == Outcomes.Approved,
            Outcome = outcome,
            Comment = act.Comment,
            Channel = Channels.Imported,
            At = act.At,
        }).Entity;

        var text = $"{decision.DeciderName} answered \"{outcome}\"";
        history.BackdatedTo = act.At;
        if (instance is null)
        {
            history.Add(request.Id, HistoryKind.Decision, text, act.By);
        }
        else
        {
            history.AddAt(instance, element, HistoryKind.Decision, text, act.By);
        }

        return decision;
    }
}
