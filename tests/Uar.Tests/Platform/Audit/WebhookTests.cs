using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Tests.Support;
using static Uar.Tests.Platform.Audit.SealedLog;

namespace Uar.Tests.Platform.Audit;

public sealed class WebhookTests
{
    private const string Secret = "webhook-secret";

    [Fact]
    public async Task Every_event_arrives_signed_and_in_order_after_an_outage_and_a_restart()
    {
        var (url, failing) = ($"http://127.0.0.1:{FreePort.Next()}", true);
        var taken = new ConcurrentQueue<(string Body, string Signature, string? ContentType)>();
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel().UseUrls(url);
        await using var receiver = builder.Build();
        receiver.Run(async context =>
        {
            using var body = new StreamReader(context.Request.Body);
            context.Response.StatusCode = Volatile.Read(ref failing) && taken.Count >= 3 ? 401 : 204;
            if (context.Response.StatusCode == 204)
            {
                taken.Enqueue((await body.ReadToEndAsync(), $"{context.Request.Headers["Uar-Signature"]}", context.Request.ContentType));
            }
        });
        await receiver.StartAsync(Ct);
        await using var site = await TestSite.StartAsync(
            new SiteSetup { Settings = { ["AUDIT_WEBHOOK_URL"] = $"{url}/hidden-path", ["AUDIT_WEBHOOK_SECRET"] = Secret } });

        await site.WriteAsync(40);
        await site.WaitUntilAsync(() => site.DbAsync(db => db.Incidents.AnyAsync(Ct)), "the incident");
        await site.RestartAsync();
        Volatile.Write(ref failing, false);
        await site.WaitUntilAsync(() => Task.FromResult(taken.Any(call => call.Body.Contains("incident.resolved"))), "the last event");

        var log = await site.DbAsync(db => db.AuditEvents.OrderBy(entry => entry.Sequence).Select(entry => entry.Uid).ToListAsync(Ct));
        Assert.Equal(log, taken.Select(call => (string?)JsonNode.Parse(call.Body)!["id"]).Distinct());
        Assert.All(taken, call =>
        {
            var time = call.Signature.Split(',')[0][2..];
            var expected = HMACSHA256.HashData(Encoding.UTF8.GetBytes(Secret), Encoding.UTF8.GetBytes($"{time}.{call.Body}"));
            Assert.Equal($"t={time},v1={Convert.ToHexStringLower(expected)}", call.Signature);
            Assert.StartsWith(AuditCloudEvents.ContentType, call.ContentType);
        });
        Assert.Contains("HTTP 401", (await site.DbAsync(db => db.Incidents.SingleAsync(Ct))).Cause);
        Assert.DoesNotContain("hidden-path", site.Log);
    }
}
