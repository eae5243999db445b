using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Uar.Connectors;
using Uar.Connectors.Turnstile;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.HumanChecks;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Connectors.Adapters;

public sealed class TurnstileTests : IAsyncLifetime
{
    private const string Host = "access.example.edu";

    private FakeTurnstile _cloudflare = null!;

    public async ValueTask InitializeAsync() => _cloudflare = await FakeTurnstile.StartAsync();

    public ValueTask DisposeAsync() => _cloudflare.DisposeAsync();

    [Theory]
    [InlineData(HumanCheckActions.Request)]
    [InlineData(null)]
    public async Task A_token_passes_once(string? action)
    {
        var token = _cloudflare.Issue(action, Host);

        await RequireAsync(_cloudflare.Settings, token);

        Assert.Equal("192.0.2.7", Assert.Single(_cloudflare.Calls)["remoteip"]);
        Assert.Contains("has expired", await RefusalAsync(token));
    }

    [Fact]
    public async Task A_token_for_another_site_or_action_or_an_unknown_one_is_refused()
    {
        Assert.Contains("did not pass", await RefusalAsync(_cloudflare.Issue(HumanCheckActions.Request, "elsewhere.example")));
        Assert.Contains("did not pass", await RefusalAsync(_cloudflare.Issue(HumanCheckActions.SignIn, Host)));
        Assert.Contains("did not pass", await RefusalAsync("made-up"));
    }

    [Fact]
    public async Task A_missing_or_oversized_token_is_refused_without_asking()
    {
        Assert.Contains("Complete the check", await RefusalAsync(null));
        Assert.Contains("did not pass", await RefusalAsync(new string('x', 2049)));
        Assert.Empty(_cloudflare.Calls);
    }

    [Theory]
    [InlineData(200)]
    [InlineData(500)]
    public async Task An_error_at_Cloudflare_is_retried_without_spending_the_token_twice(int status)
    {
        _cloudflare.FailOnce(status);

        await RequireAsync(_cloudflare.Settings, _cloudflare.Issue(hostname: Host));

        Assert.Equal(2, _cloudflare.Calls.Count);
    }

    [Fact]
    public async Task No_verdict_or_a_wrong_secret_is_an_outage_and_lets_nobody_pass()
    {
        var token = _cloudflare.Issue(hostname: Host);
        var wrongSecret = await Assert.ThrowsAsync<OutageException>(
            () => RequireAsync(_cloudflare.Settings with { SecretKey = "wrong" }, token));
        Assert.Contains("TURNSTILE_SECRET_KEY", wrongSecret.Diagnosis);

        Array.ForEach([200, 200, 200], _cloudflare.FailOnce);
        await Assert.ThrowsAsync<OutageException>(() => RequireAsync(_cloudflare.Settings, token));

        _cloudflare.Relay.Stop();
        await Assert.ThrowsAsync<OutageException>(() => RequireAsync(_cloudflare.Settings, token));
    }

    [Fact]
    public async Task Cloudflares_test_secret_passes_on_any_host()
    {
        await RequireAsync(_cloudflare.Settings with { SecretKey = FakeTurnstile.AlwaysPassesSecret }, "XXXX.DUMMY.TOKEN.XXXX");

        Assert.Single(_cloudflare.Calls);
    }

    [Fact]
    public async Task Without_settings_there_is_no_widget_and_everyone_passes()
    {
        await using var services = new ServiceCollection().AddTurnstile(null).BuildServiceProvider();
        var check = services.GetRequiredService<IHumanCheck>();

        await check.RequireAsync(null, HumanCheckActions.Request, TestContext.Current.CancellationToken);

        Assert.Null(check.SiteKey);
    }

    private static async Task RequireAsync(TurnstileSettings settings, string? token)
    {
        // The stopped clock shows that retries do not wait on the site's time.
        await using var services = new ServiceCollection()
            .AddSingleton<TimeProvider>(new FakeTimeProvider())
            .AddSingleton(new SiteSettings { Url = $"https://{Host}:8443", WorkflowsFolder = "" })
            .AddSingleton(new Caller(people: null!) { Address = "192.0.2.7" })
            .AddTurnstile(settings)
            .BuildServiceProvider();
        await services.GetRequiredService<IHumanCheck>()
            .RequireAsync(token, HumanCheckActions.Request, TestContext.Current.CancellationToken);
    }

    private async Task<string> RefusalAsync(string? token) =>
        (await Assert.ThrowsAsync<RefusalException>(() => RequireAsync(_cloudflare.Settings, token))).Errors[IHumanCheck.Field];
}
