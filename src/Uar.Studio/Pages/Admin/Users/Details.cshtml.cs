using Microsoft.AspNetCore.Mvc;
using Uar.Core.Insight.Users;
using Uar.Core.Platform.Authorization;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Users;

public sealed class DetailsModel(ViewUser users, AccountComments comments, Gate gate) : StudioPage
{
    public UserView View { get; private set; } = null!;

    public IReadOnlyList<AccountComment> Comments { get; private set; } = [];

    public bool MayManage { get; private set; }

    public string Address => AddressOf(Username);

    private string Username => (string)RouteData.Values["username"]!;

    public static string AddressOf(string username) => $"{ListModel.Address}/{Uri.EscapeDataString(username)}";

    public bool EditCameBack(AccountComment comment) => CameBack("Edit") && Request.Query["id"] == comment.Id;

    public async Task<IActionResult> OnPostCommentAsync(string? comment, bool pinned, CancellationToken ct)
    {
        await comments.AddAsync(CommentSubject.Of(await users.FindAsync(Username, ct)), new CommentChanges(comment, pinned), ct);
        return RedirectWithNotice(Address, "The comment is added.");
    }

    public async Task<IActionResult> OnPostEditAsync(string? id, string? comment, bool pinned, CancellationToken ct)
    {
        await comments.ChangeAsync(id ?? "", new CommentChanges(comment ?? "", pinned), ct);
        return RedirectWithNotice(Address, "The comment is changed.");
    }

    public async Task<IActionResult> OnPostDeleteAsync(string? id, CancellationToken ct)
    {
        await comments.DeleteAsync(id ?? "", ct);
        return RedirectWithNotice(Address, "The comment is deleted.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        View = await users.RunAsync(Username, ct);
        Comments = await comments.ListAsync(CommentSubject.Of(View.Person), withDeleted: true, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Account), ct);
    }
}
