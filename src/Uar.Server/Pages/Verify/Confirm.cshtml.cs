using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Verify;

public sealed class ConfirmModel(ConfirmAddress confirm) : UarPage
{
    public const string ReasonKey = "Reason";

    public static readonly IReadOnlyList<Choice> Answers =
    [
        new(Mine, "This is my request", "Send it on for review."),
        new(NotMine, "I did not ask for this", "End the request. Nobody will review it."),
    ];

    private const string Mine = "mine";
    private const string NotMine = "not-mine";

    [FromQuery]
    public string? Token { get; set; }

    public AddressToConfirm Asked { get; private set; } = null!;

    public async Task<IActionResult> OnPostAsync(CancellationToken ct)
    {
        switch (Request.Typed()?["answer"].ToString())
        {
            case Mine:
                var statusPage = LinkStore.PathOf(LinkPurpose.Status, await confirm.ConfirmAsync(Token, ct));
                return RedirectWithNotice(
                    statusPage, "Your address is confirmed. Our mail also has a link to this page, on which you can follow your request.");
            case NotMine:
                await confirm.DisownAsync(Token, ct);
                return RedirectWithNotice("/", "Thank you for telling us. That request has ended, and no account will be made.");
            default:
                throw RefusalException.Invalid("answer", "Choose one of the two answers.");
        }
    }

    protected override async Task LoadAsync(CancellationToken ct) => Asked = await confirm.DescribeAsync(Token, ct);

    protected override IActionResult? InsteadOf(RefusalException refusal)
    {
        if (refusal.Kind is RefusalKind.NotFound or RefusalKind.Gone)
        {
            TempData[ReasonKey] = refusal.Message;
            return LocalRedirect("/verify/error");
        }

        return refusal.Kind == RefusalKind.Conflict ? LocalRedirect("/verify/already-verified") : null;
    }
}
