using Microsoft.AspNetCore.Mvc;
using Uar.Server.Demo;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Demo;

public sealed class ClockModel(AdvanceDemoClock clock) : UarPage
{
    public static readonly IReadOnlyList<Choice> Steps =
    [
        new("PT1H", "1 hour", "Password reset links expire."),
        new("P1D", "1 day", "Unconfirmed requests expire."),
        new("P3D", "3 days", "Approvers are reminded."),
        new("P14D", "14 days", "Undecided requests expire."),
        new("P31D", "31 days", "Guest access ends."),
    ];

    public async Task<IActionResult> OnPostAsync([FromForm] string? advance, CancellationToken ct)
    {
        await clock.RunAsync(advance, ct);
        return RedirectWithNotice("/demo/clock", "The clock has moved. Any mail that fell due is on its way to the mailbox.");
    }
}
