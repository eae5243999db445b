using Microsoft.EntityFrameworkCore;
using Uar.Core.Insight.ScriptErrors;
using Uar.Core.Platform.Links;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Platform.Telemetry;

public sealed class ScriptErrorTests
{
    private const string Route = "/api/telemetry/script-errors";

    [Fact]
    public async Task A_browsers_error_is_listed_without_its_token_and_reports_are_limited()
    {
        await using var site = await TestSite.StartAsync(new SiteSetup { Settings = { ["RATE_LIMITS"] = "on" } });
        var (token, stranger, admin) = (Secrets.NewToken(), site.NewClient(), await site.SignInAsync("admin"));
        await site.DbAsync(db =>
        {
            var start = site.Clock.GetUtcNow().AddDays(-1);
            db.AddRange(Enumerable.Range(0, ScriptError.MostKept).Select(number =>
                new ScriptError
                {
                    Id = $"{number}",
                    Message = "Old",
                    Page = "/",
                    Count = 1,
                    FirstAt = start,
                    LastAt = start.AddSeconds(number),
                }));
            return db.SaveChangesAsync();
        });

        await using var browser = await TestBrowser.NewContextAsync(site.Url);
        var page = await browser.NewPageAsync();
        for (var visit = 1; visit <= 2; visit++)
        {
            await page.GotoAsync($"/status?token={token}");
            await page.RunAndWaitForResponseAsync(
                () => page.EvaluateAsync("setTimeout(() => { throw new TypeError(`<b>Broken</b> at ${location.href}`); })"), $"**{Route}");
        }

        var list = (await admin.GetAsync(Route)).Expect(200);
        var latest = list.Json["items"]![0]!;
        Assert.Equal(($"TypeError: <b>Broken</b> at {site.Url}/status", "/status"), ($"{latest["message"]}", $"{latest["page"]}"));
        Assert.Equal(("2", $"{ScriptError.MostKept}"), ($"{latest["count"]}", list["total"]));
        Assert.DoesNotContain(token, list.Text);
        Assert.False(await site.DbAsync(db => db.ScriptErrors.AnyAsync(error => error.Id == "0")));

        Assert.Equal(0, await page.Locator("script[src*=tracing]").CountAsync());
        (await stranger.PostAsync("/api/telemetry/traces", new { })).Expect(404);
        (await stranger.GetAsync(Route)).Expect(401);
        (await stranger.PostAsync(Route, new { message = "A\0", page = "/" })).Expect(400);
        (await stranger.PostAsync(Route, new { message = new string('x', 11_000), page = "/" })).Expect(413);

        var shown = await Visit.OpenAsync(admin, "/admin/script-errors");
        Assert.Contains("<b>Broken</b>", shown.Text);
        Assert.Contains("No script errors", (await shown.SubmitAsync()).Expect(200).Text);
        await Eventually.TrueAsync(async () => (await stranger.PostAsync(Route, new { message = "Again", page = "/" })).Status == 429);
    }
}
