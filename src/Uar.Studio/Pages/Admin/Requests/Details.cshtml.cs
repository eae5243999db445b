using Microsoft.AspNetCore.Mvc;
using Uar.Core.Insight.History;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Incidents;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Requests;

public sealed class DetailsModel(
    ReviewRequest review,
    ListIncidents listIncidents,
    ViewInstance viewInstance,
    Gate gate,
    DecideTask decide,
    ReassignTask reassign,
    AddComment addComment,
    Resend resend,
    NotifyApprovers notifyApprovers,
    RejectUnverified rejectUnverified,
    EditTerms editTerms) : StudioPage
{
    public RequestReview Review { get; private set; } = null!;

    public IncidentList OpenIncidents { get; private set; } = new([], MayManage: false, OnRequestPage: true);

    public IncidentList ClosedIncidents { get; private set; } = new([], MayManage: false, OnRequestPage: true);

    public string? RunId { get; private set; }

    public bool MayReadAudit { get; private set; }

    public string Address => $"/admin/requests/{Uri.EscapeDataString(Id)}";

    private string Id => (string)RouteData.Values["id"]!;

    public DecisionForm FormOf(TaskView view) =>
        new(view, $"{Address}?handler=Decide&task={view.Task.Id}", CameBack("Decide") && Request.Query["task"] == view.Task.Id);

    public async Task<IActionResult> OnPostDecideAsync(string? task, CancellationToken ct)
    {
        var decision = await decide.RunAsync(task ?? "", DecisionForm.Read(Request.Form), ct);
        return RedirectWithNotice(Address, $"Your answer is recorded: {decision.Outcome}.");
    }

    public async Task<IActionResult> OnPostReassignAsync(string? task, string? approvers, string? reason, bool keep, CancellationToken ct)
    {
        await reassign.RunAsync(task ?? "", new Reassignment(approvers?.Split(';'), reason, keep), ct);
        return RedirectWithNotice(Address, "The approvers are changed. The new ones get a mail with their link.");
    }

    public async Task<IActionResult> OnPostCommentAsync(string? comment, CancellationToken ct)
    {
        await addComment.RunAsync(Id, comment, ct);
        return LocalRedirect($"{Address}#comments");
    }

    public async Task<IActionResult> OnPostResendAsync(ResendKind? mail, CancellationToken ct)
    {
        await resend.RunAsync(Id, mail, ct);
        return RedirectWithNotice(Address, ResendText.NoticeOf(mail!.Value));
    }

    public async Task<IActionResult> OnPostUnmarkAsync(CancellationToken ct)
    {
        await notifyApprovers.MarkAsync(Id, notified: false, ct);
        return RedirectWithNotice(Address, "The mark is cleared.");
    }

    public async Task<IActionResult> OnPostTermsAsync(string? vpnUsername, CancellationToken ct)
    {
        await editTerms.RunAsync(Id, DecisionForm.ReadTerms(Request.Form) with { VpnUsername = vpnUsername }, ct);
        return RedirectWithNotice(Address, "The details are saved. The request still waits for its answer.");
    }

    public async Task<IActionResult> OnPostRejectAsync(string? reason, CancellationToken ct)
    {
        await rejectUnverified.RunAsync(Id, reason, ct);
        return RedirectWithNotice(Address, "The request is rejected.");
    }

    public async Task<IActionResult> OnPostRenameAsync(string? username, CancellationToken ct)
    {
        await editTerms.RunAsync(Id, new RequestTerms(Username: username), ct);
        return RedirectWithNotice(Address, "The username is saved. Retry the incident to make the account.");
    }

    protected internal override object? Edited(string part) => Review.Terms is { } terms
        ? new { Review.View.Details.Summary.Username, terms.LinksAccount, terms.VpnUsername, Review.View.Details.Period }
        : null;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Review = await review.RunAsync(Id, ct);
        MayReadAudit = await gate.AllowsAsync(Actions.View, Target.All(Kinds.Audit), ct);
        RunId = await viewInstance.IdOfRequestAsync(Id, ct);
        var allowed = await gate.AllowedAsync(Target.All(Kinds.Incident), [Actions.View, Actions.Manage], ct);
        if (allowed.Contains(Actions.View))
        {
            var (open, closed) = (await IncidentsAsync(closed: false, ct), await IncidentsAsync(closed: true, ct));
            OpenIncidents = OpenIncidents with { Items = open, MayManage = allowed.Contains(Actions.Manage) };
            ClosedIncidents = ClosedIncidents with { Items = closed };
        }
    }

    protected override IActionResult? InsteadOf(RefusalException refusal) =>
        refusal is OwnRequestException ? LocalRedirect($"/requests/{Uri.EscapeDataString(Id)}") : null;

    private async Task<IReadOnlyList<IncidentView>> IncidentsAsync(bool closed, CancellationToken ct) =>
        (await listIncidents.RunAsync(closed, Id, new Paging(), ct)).Items;
}
