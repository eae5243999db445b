using Microsoft.AspNetCore.Http;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Processes.Tasks;
using Uar.Studio.Shell;
using Uar.Workflows.Model;

namespace Uar.Studio.Staff;

/// <summary>The form that answers an approval, the same from a mailed link and in the studio.</summary>
/// <param name="Action">The address that it posts to.</param>
/// <param name="CameBack">True when this form was sent and refused, and so shows what was typed.</param>
public sealed record DecisionForm(TaskView View, string Action, bool CameBack)
{
    /// <summary>
    /// The hidden field with the end date first shown. An unchanged date is ignored, or it would turn "30 days" into a fixed day.
    /// </summary>
    public const string ShownUntilField = "shownUntil";

    public IEnumerable<Choice> Choices => View.Choices.Select(choice => new Choice(choice.Outcome, choice.Label, HintOf(choice)));

    public static Answer Read(IFormCollection form) => new(form["outcome"], form["comment"], ReadTerms(form), form[TypedId.Field]);

    public static RequestTerms ReadTerms(IFormCollection form) => new(
        form[TermsEditor.UntilField] == form[ShownUntilField] ? null : form[TermsEditor.UntilField].ToString(),
        form[AccountPlanner.UsernameField],
        form[AccountPlanner.LinkField]);

    /// <summary>A field's HTML id. It includes the task's id, because a page can hold the forms of several approvals.</summary>
    public string IdOf(string field) => $"{field}-{View.Task.Id}";

    private string? HintOf(TaskChoice choice) => choice switch
    {
        { Outcome: Outcomes.Approved } when View.Task.Quorum - View.Approvals > 1 => "More approvals are needed after yours",
        { NextStage: { } stage } => $"Next: {stage}",
        { Outcome: Outcomes.Approved } when View.Period is not null => "Access is then set up",
        { Outcome: Outcomes.Rejected } => "Give the reason below",
        _ => null,
    };
}
