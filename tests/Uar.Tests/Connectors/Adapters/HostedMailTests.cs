using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Configuration;
using Uar.Connectors.Smtp;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.RateLimits;
using Uar.Server.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Connectors.Adapters;

public sealed class HostedMailTests
{
    [Theory]
    [InlineData("microsoft")]
    [InlineData("google")]
    public async Task Mail_goes_out_with_a_token_that_is_kept_and_on_no_more_connections_than_allowed(string provider)
    {
        await using var service = await FakeMailService.StartAsync();
        using var transport = new SmtpTransport(Read(service.Settings(provider)));
        await Task.WhenAll(Enumerable.Range(0, 12).Select(number => transport.SendAsync(MailTo($"p{number}"), default)));
        Assert.Equal((12, false), (service.Received.Count, service.HadTooManyConnections));
        var tokens = service.TokenRequests.Count;
        await transport.CheckAsync(default);
        Assert.Equal(tokens, service.TokenRequests.Count);

        var wrong = new Dictionary<string, string?>(service.Settings(provider))
        {
            ["SMTP_OAUTH_SECRET"] = "old",
            ["SMTP_USER"] = "other@example.edu",
        };
        using var refused = new SmtpTransport(Read(wrong));
        Assert.Contains("refused to sign Uar in", (await Assert.ThrowsAsync<OutageException>(() => refused.CheckAsync(default))).Diagnosis);
    }

    [Fact]
    public void Microsofts_limits_are_the_default_for_its_server()
    {
        var smtp = Read(new() { ["SMTP_HOST"] = "smtp.office365.com" });
        Assert.Equal((3, 30), (smtp.Connections, smtp.PerMinute));
    }

    [Fact]
    public async Task A_link_goes_ahead_of_bulk_mail_that_has_used_up_its_share()
    {
        await using var service = await FakeMailService.StartAsync();
        var limits = new HeldWindow();
        using var transport = new SmtpTransport(Read(service.Settings("google")) with { PerMinute = 30 }, limits);
        var bulk = Task.WhenAll(Enumerable.Range(0, 6).Select(_ => transport.SendAsync(MailTo("bulk") with { IsBulk = true }, default)));
        await Eventually.TrueAsync(() => Task.FromResult(service.Received.Count == 3));
        await transport.SendAsync(MailTo("link"), default);
        Assert.Equal(["bulk", "bulk", "bulk", "link"], service.Received.Select(to => to.Split('@')[0]));

        limits.Counts.Clear();
        await bulk;
    }

    [Fact]
    public async Task A_final_refusal_is_an_incident_in_the_servers_words_and_throttling_only_slows_down()
    {
        await using var service = await FakeMailService.StartAsync();
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = service.Settings("google") });
        foreach (var (command, answer) in new[] { (".", "554 5.7.1 Rejected as spam"), ("MAIL", "553 5.7.60 Not allowed to send as this sender") })
        {
            service.NextAnswers[command] = answer;
            var incident = await campus.WaitForIncidentAsync(await campus.AskAsync($"{answer[..3]}@example.edu"));
            Assert.Equal(IncidentState.Open, incident.State);
            Assert.Contains(answer, incident.Cause);
        }

        service.NextAnswers["."] = "550 5.4.5 Daily user sending limit exceeded";
        var began = Stopwatch.GetTimestamp();
        await campus.AskAsync("ada@example.edu");
        await campus.Site.WaitForMailAsync("ada@example.edu");
        Assert.True(Stopwatch.GetElapsedTime(began) >= TimeSpan.FromSeconds(2), "The sender did not pause.");
        Assert.Equal(["ada@example.edu"], service.Received);
    }

    private static ComposedMail MailTo(string name) =>
        new(Guid.NewGuid().ToString("N"), $"{name}@example.edu", "Hello", "Text", "<p>Text</p>");

    private static SmtpSettings Read(Dictionary<string, string?> values)
    {
        var settings = ReadSettings.From(new ConfigurationBuilder().AddInMemoryCollection(values).Build(), HostMode.Demo);
        Assert.Empty(settings.Problems);
        return settings.Smtp!;
    }

    /// <summary>Rate limits whose window ends when the test says so.</summary>
    private sealed class HeldWindow : IRateLimits
    {
        public ConcurrentDictionary<string, int> Counts { get; } = new();

        public Task CountAsync(RateLimit limit, string? key, CancellationToken ct) =>
            Counts.AddOrUpdate(limit.Name, 1, (_, count) => count + 1) > limit.Permits
                ? throw new RateLimitedException(limit, TimeSpan.FromSeconds(1))
                : Task.CompletedTask;

        public Task ForgetAsync(RateLimit limit, string? key, CancellationToken ct) => Task.CompletedTask;
    }
}
