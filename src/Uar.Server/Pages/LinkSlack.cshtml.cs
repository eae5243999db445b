using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Identities;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

public sealed class LinkSlackModel(LinkSlackUser link) : UarPage
{
    public string SlackAddress { get; private set; } = "";

    public async Task<IActionResult> OnPostAsync(CancellationToken ct)
    {
        await link.RunAsync(Request.Query["token"], ct);
        return RedirectWithNotice("/profile", "Your Slack user is linked. Go back to Slack, and press the button again.");
    }

    protected override async Task LoadAsync(CancellationToken ct) => SlackAddress = await link.DescribeAsync(Request.Query["token"], ct);
}
