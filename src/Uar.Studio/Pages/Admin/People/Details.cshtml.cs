using Microsoft.AspNetCore.Mvc;
using Uar.Core.Insight.Reports;
using Uar.Core.Insight.Users;
using Uar.Core.People.Passkeys;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Leavers;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.People;

/// <summary>
/// The one page for a person's access, accounts, history and actions. Its address holds their id, or the username of an account whose
/// holder Uar has not stored yet.
/// </summary>
public sealed class DetailsModel(
    ViewPerson people,
    ViewUser users,
    PersonReport report,
    AccountComments comments,
    MarkAsLeft mark,
    LetReturn letReturn,
    ResetPasskeys reset,
    Gate gate,
    SiteSettings site) : StudioPage
{
    public const int MostInHistory = 10;

    /// <summary>Null if the person has an account but is not stored in Uar yet.</summary>
    public PersonDetails? View { get; private set; }

    /// <summary>Null for someone who has neither an account nor a VPN record.</summary>
    public UserView? Records { get; private set; }

    public IReadOnlyList<AccountComment> Comments { get; private set; } = [];

    /// <summary>Their latest requests and decisions, newest first.</summary>
    public List<PersonEntry> History { get; private set; } = [];

    public bool MayManageAccount { get; private set; }

    public string Address => ListModel.PageOf(Id);

    public string ReportAddress => $"/admin/reports/person?person={Uri.EscapeDataString(View?.Person.Id ?? Records!.Person.Username)}";

    private string Id => (string)RouteData.Values["id"]!;

    public static string Grants(int count) => count == 1 ? "1 grant" : $"{count} grants";

    public bool EditCameBack(AccountComment comment) => CameBack("Edit") && Request.Query["comment-id"] == comment.Id;

    public async Task<IActionResult> OnPostLeaveAsync(string? reason, string? date, CancellationToken ct)
    {
        var person = await mark.RunAsync(Id, new LeaveOrder(reason, date), ct);
        return RedirectWithNotice(Address, person.LeavesAt is { } at
            ? $"{person.Name} stays until {site.FormatEnd(at)}."
            : $"{person.Name} has left. Any access that they had is being removed.");
    }

    public async Task<IActionResult> OnPostReturnAsync(string? reason, CancellationToken ct)
    {
        var (person, restored, waiting) = await letReturn.RunAsync(Id, reason, ct);
        return RedirectWithNotice(Address, $"{person.Name} is active." + (restored, waiting) switch
        {
            (_, > 0) => $" A second admin has to confirm {Grants(waiting)}.",
            ( > 0, _) => $" They have {Grants(restored)} back.",
            _ => "",
        });
    }

    public async Task<IActionResult> OnPostResetPasskeysAsync(string? reason, CancellationToken ct)
    {
        await reset.RunAsync(Id, reason, ct);
        return RedirectWithNotice(Address, "They are signed out and have no passkey. They can add one on their profile.");
    }

    public async Task<IActionResult> OnPostCommentAsync(string? comment, bool pinned, CancellationToken ct)
    {
        await LoadAsync(ct);
        var subject = CommentSubject.Of(Records?.Person ?? throw RefusalException.NotFound("account"));
        await comments.AddAsync(subject, new CommentChanges(comment, pinned), ct);
        return RedirectWithNotice(Address, "The comment is added.");
    }

    public async Task<IActionResult> OnPostEditAsync(string? comment, bool pinned, CancellationToken ct)
    {
        await comments.ChangeAsync(Request.Query["comment-id"].ToString(), new CommentChanges(comment ?? "", pinned), ct);
        return RedirectWithNotice(Address, "The comment is changed.");
    }

    public async Task<IActionResult> OnPostDeleteAsync(CancellationToken ct)
    {
        await comments.DeleteAsync(Request.Query["comment-id"].ToString(), ct);
        return RedirectWithNotice(Address, "The comment is deleted.");
    }

    protected internal override object? Edited(string part) =>
        Comments.Where(comment => comment.Id == part).Select(comment => new { comment.Text, comment.IsPinned }).FirstOrDefault();

    protected override async Task LoadAsync(CancellationToken ct)
    {
        View = await people.IdOfAsync(Id, ct) is { } id ? await people.RunAsync(id, Paging, ct) : null;
        Records = View is null ? await users.RunAsync(Id, ct) : await users.OfPersonAsync(View.Person.Id, View.Account, ct);
        Comments = Records is null ? [] : await comments.ListAsync(CommentSubject.Of(Records.Person), withDeleted: true, ct);
        MayManageAccount = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Account), ct);
        History = await gate.AllowsAsync(Actions.View, Target.All(Kinds.Audit), ct)
            ? await report.LatestAsync(View?.Person.Id ?? Records!.Person.Username, MostInHistory, ct)
            : [];
    }
}
