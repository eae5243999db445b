using System.Globalization;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Settings;
using Uar.Server.Demo;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Demo;

public sealed class ClockModel(
    AdvanceDemoClock advanceClock, DemoTimeline timeline, SampleHistory history, SiteSettings site, TimeProvider clock) : UarPage
{
    private const string ToRenewals = "renewals";
    private const string ToNextTerm = "term";

    /// <summary>The demo's time just before the clock was last advanced.</summary>
    [FromQuery]
    public DateTimeOffset? Since { get; set; }

    public IReadOnlyList<Choice> Steps { get; private set; } = [];

    public IReadOnlyList<string> Happenings { get; private set; } = [];

    public bool CanLoadHistory => history.IsPossible;

    public bool HasHistory { get; private set; }

    public bool RenewalsAreOpen { get; private set; }

    public async Task<IActionResult> OnPostAsync([FromForm] string? advance, CancellationToken ct)
    {
        var (now, (term, _)) = (clock.GetUtcNow(), await timeline.TermsAsync(ct));
        string To(DateTimeOffset time) =>
            string.Create(CultureInfo.InvariantCulture, $"PT{Math.Max(0, (long)(time - now).TotalSeconds + 1)}S");

        var duration = advance switch { ToRenewals => To(term.RenewalOpens), ToNextTerm => To(term.Until), _ => advance };
        await advanceClock.RunAsync(duration, ct);
        return LocalRedirect("/demo/clock" + QueryString.Create("since", now.ToString("O", CultureInfo.InvariantCulture)));
    }

    public async Task<IActionResult> OnPostHistoryAsync()
    {
        await history.LoadAsync();
        return RedirectWithNotice("/demo/clock", "The sample history is loaded. Sidney Sponsor vouches for three people this term.");
    }

    /// <summary>
    /// Polled by the page, because the work that fell due runs in background jobs and can finish after the page has loaded.
    /// </summary>
    public async Task<IActionResult> OnGetNewestAsync(CancellationToken ct) => Content(string.Concat(await HappeningsAsync(ct)));

    protected override async Task LoadAsync(CancellationToken ct)
    {
        var (term, next) = await timeline.TermsAsync(ct);
        RenewalsAreOpen = term.RenewalOpens <= clock.GetUtcNow();
        Choice[] steps =
        [
            new("PT1H", "An hour", "Password reset links expire."),
            new("P1D", "A day", "Temporary access ends, and unconfirmed requests expire."),
            new("P7D", "A week", "Approvers are reminded, or their time runs out."),
            new(ToRenewals, "To the renewal window", $"{site.Format(term.RenewalOpens)}. Sponsors are asked whom to keep."),
            new(ToNextTerm, "To the turn of the term", $"{next.Name} starts on {site.Format(term.Until)}. Only renewed access goes on."),
        ];
        Steps = [.. steps.Where(step => step.Value != ToRenewals || !RenewalsAreOpen)];
        Happenings = await HappeningsAsync(ct);
        HasHistory = await history.IsLoadedAsync(ct);
    }

    private async Task<IReadOnlyList<string>> HappeningsAsync(CancellationToken ct) =>
        Since is { } since ? await timeline.SinceAsync(since.ToUniversalTime(), ct) : [];
}
