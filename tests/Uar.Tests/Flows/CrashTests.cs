using Microsoft.EntityFrameworkCore;
using Uar.Tests.Host;
using Uar.Tests.Support;

namespace Uar.Tests.Flows;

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

        // The lock lets the step read, and write to the directory, but holds its commit.
        await using (var db = site.OpenDb())
        await using (await db.Database.BeginTransactionAsync())
        {
            await db.Database.ExecuteSqlRawAsync("""LOCK TABLE "Accounts" IN SHARE MODE""");
            await using (UarProcess.InPlaceOf(site))
            {
                await Eventually.TrueAsync(() => AnswersAsync(campus.Stranger));
                (await campus.AnswerAsync("director", task, new { outcome = "approved" })).Expect(200);
                await Eventually.TrueAsync(() => campus.Domain.FindUsers($"(mail={email})").Length == 1);
            }

            Assert.False(await db.Accounts.AnyAsync());
        }

        await site.RestartAsync();
        await campus.WaitForStatusAsync(id, "approved");
        await campus.SettleAsync();
        (await campus.ActivateAsync(id, "Tr1cky-Enough-Pass!")).Expect(200);

        Assert.Single(campus.Domain.FindUsers($"(mail={email})"));
        Assert.True(campus.Domain.CanBind(campus.Username("ada"), "Tr1cky-Enough-Pass!"));
        Assert.Equal(1, await site.DbAsync(db => db.Grants.CountAsync()));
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
