using Microsoft.AspNetCore.Mvc;
using Uar.Server.Demo;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Demo;

public sealed class MailModel(DemoMailbox mailbox, DemoTour tour, DemoSite demo) : UarPage
{
    public const int MostListed = 100;

    [FromQuery]
    public string? Id { get; set; }

    [FromQuery]
    public string? To { get; set; }

    /// <summary>Newest first.</summary>
    public IReadOnlyList<DemoMail> Mails { get; private set; } = [];

    /// <summary>The mail to display: the one asked for, else the one that the guide leads to, else the newest.</summary>
    public DemoMail? Open { get; private set; }

    /// <summary>True while the guide's next mail has not arrived.</summary>
    public bool IsWaiting { get; private set; }

    public string Newest { get; private set; } = "";

    public bool KeepsMail => demo.KeepsMail;

    /// <summary>The page's script asks this, to learn when to load the page again.</summary>
    public ContentResult OnGetNewest() => Content(NewestOf(mailbox.Read(To)));

    protected override async Task LoadAsync(CancellationToken ct)
    {
        var all = mailbox.Read(To);
        var place = await tour.FindAsync(ct);
        var guided = Id is null && To is null && place.NeedsMail && KeepsMail;
        Mails = [.. all.TakeLast(MostListed).Reverse()];
        Newest = NewestOf(all);
        Open = guided
            ? place.Mails is [var first, ..] ? first : null
            : all.FirstOrDefault(mail => mail.Id == Id) ?? (Mails is [var newest, ..] ? newest : null);
        IsWaiting = guided && Open is null;
    }

    private static string NewestOf(IReadOnlyList<DemoMail> mails) => mails is [.., var last] ? last.Id : "";
}
