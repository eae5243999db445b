using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;
using Uar.Core.Platform.Telemetry;

namespace Uar.Core.Insight.ScriptErrors;

public sealed record ScriptErrorReport(string? Message = null, string? Stack = null, string? Page = null);

/// <summary>Anyone may report, and nothing is audited: strangers must not be able to fill the audit log this way.</summary>
[Scoped]
public sealed class ReportScriptError(UarDb db, UnitOfWork work, IRateLimits limits, Caller caller, TimeProvider clock)
{
    private const int LongestBrowser = 200;

    private static readonly RateLimit ByClient = new("script-error-client", 30, TimeSpan.FromMinutes(1));
    private static readonly RateLimit InAll = new("script-error-site", 300, TimeSpan.FromMinutes(1));

    public async Task RunAsync(ScriptErrorReport report, string userAgent, CancellationToken ct)
    {
        await limits.CountAsync(ByClient, caller.Address, ct);
        await limits.CountAsync(InAll, "site", ct);
        var message = Scrub.Text(UserText.Required(report.Message, "message", 500, "Give the error's message."));
        var stack = UserText.Optional(report.Stack, "stack", 2000) is { } text ? Scrub.Text(text) : null;
        var page = Scrub.Url(UserText.Required(report.Page, "page", 300, "Give the page's path."));
        var browser = string.Concat(userAgent.Where(letter => letter is >= ' ' and <= '~').Take(LongestBrowser));
        var id = Secrets.Hash($"{message}\0{stack}\0{page}");
        await work.RunAsync(
            async () =>
            {
                var now = clock.GetUtcNow();
                if (await db.ScriptErrors.FindAsync([id], ct) is not { } error)
                {
                    db.RemoveRange(
                        await db.ScriptErrors.OrderByDescending(each => each.LastAt).Skip(ScriptError.MostKept - 1).ToListAsync(ct));
                    error = db.Add(new ScriptError { Id = id, Message = message, Stack = stack, Page = page, FirstAt = now }).Entity;
                }

                (error.Count, error.LastAt, error.Browser) = (error.Count + 1, now, browser is "" ? null : browser);
            },
            ct);
    }
}
