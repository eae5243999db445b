using Uar.Tests.Server.Host;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Server.Faults;

public sealed class CrashTests
{
    [Fact]
    [Trait("Fault", "requests 18")]
    public async Task Killed_between_the_directory_write_and_its_commit_the_request_resumes_with_the_same_account()
    {
        await using var campus = await Campus.StartRealAsync();
        var (site, email) = (campus.Site, $"{campus.Username("ada")}@example.edu");
        var id = await campus.AskAndConfirmAsync(email);
        var task = await campus.OpenTaskAsync(id);
        await campus.SettleAsync();
        await site.StopAsync();

        await using (var held = await HeldCommit.OfAnyNewAccountAsync(site))
        {
            await using (UarProcess.InPlaceOf(site))
            {
                await Eventually.TrueAsync(() => AnswersAsync(campus.Stranger));
                (await campus.AnswerAsync("director", task, new { outcome = "approved" })).Expect(200);
                await Eventually.TrueAsync(() => campus.Domain.FindUsers($"(mail={email})").Length == 1);
            }

            Assert.Equal(0, await held.CommittedAccountsAsync());
        }

        await site.RestartAsync();
        await campus.WaitForStatusAsync(id, "approved");
        await campus.SettleAsync();
        (await campus.ActivateAsync(id, "Tr1cky-Enough-Pass!")).Expect(200);

        Assert.Single(campus.Domain.FindUsers($"(mail={email})"));
        Assert.True(campus.Domain.CanBind(campus.Username("ada"), "Tr1cky-Enough-Pass!"));
        Assert.Single(await campus.Records.GrantsAsync());
    }

    private static async Task<bool> AnswersAsync(TestClient client)
    {
        try
        {
            return (await client.GetAsync("/readyz")).Status == 200;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }
}
