using Uar.Tests.Server.Api;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Requests;

[Collection(SharedApiSite.Name)]
public sealed class ProfileLinkTests(ApiSite api)
{
    private const string Ask = "/api/profile/verify-email";

    [Fact]
    [Trait("Fault", "requests 6")]
    [Trait("Fault", "requests 8")]
    public async Task The_address_is_written_only_after_its_holder_has_posted_and_a_director_has_approved()
    {
        var (account, holder) = await HolderAsync();
        var asker = await AskAsync(holder);
        var confirm = $"{Ask}/confirm?token={await api.TokenAsync(asker, "/verify/confirm")}";

        Assert.Contains(account.Username, (await Visit.OpenAsync(holder, confirm)).Expect(200).Text);
        (await api.Stranger.PostAsync(confirm)).Expect(401);
        (await api["student"].PostAsync(confirm)).Expect(403);
        Assert.Equal("pending_verification", await api.StatusAsync(asker));
        (await holder.PostAsync(confirm)).Expect(200);
        Assert.Equal("pending_student_directors", await api.StatusAsync(asker));
        Assert.Null((await api.AccountAsync(account.Username))!.Email);
        Assert.Equal("false", (await holder.GetAsync("/api/profile/check-records"))["hasVpnAccount"]);
        Assert.Contains("waits for review", (await holder.PostAsync(Ask, new { email = "second@example.edu" })).Expect(400)["error"]);
        (await api.ActAsync(asker, "manual-assign", new { linkedAdUsername = "student2", forceAssignment = true })).Expect(400);
        var atOnce = new { taskIds = new[] { await api.TaskIdAsync(asker) }, outcome = "approved" };
        Assert.Contains("on its own page", (await api["director"].PostAsync("/api/tasks/decisions", atOnce)).Expect(200).Text);

        (await api.ActAsync(asker, "approve", by: "director")).Expect(200);
        await api.WaitForStatusAsync(asker, "approved");
        var linked = (await api.AccountAsync(account.Username))!;
        Assert.Equal((asker.Email, account.Description), (linked.Email, linked.Description));
        Assert.Equal("true", (await holder.GetAsync("/api/profile/check-records"))["hasVpnAccount"]);
        Assert.Equal("true", (await api.RowAsync(asker)).Text("isGrandfatheredAccount"));
        (await api.ActAsync(asker, "reset-password")).Expect(200);
        await api.TokenAsync(asker, "/reset-password");
    }

    [Fact]
    [Trait("Fault", "requests 5")]
    [Trait("Fault", "requests 7")]
    public async Task A_rejection_touches_neither_the_holders_account_nor_one_named_like_the_address_and_the_link_revives_nothing()
    {
        var (account, holder) = await HolderAsync();
        var namesake = await api.ExistingAccountAsync();
        var asker = await AskAsync(holder, namesake.Username);
        var token = await api.TokenAsync(asker, "/verify/confirm");

        (await api.ActAsync(asker, "reject", new { reason = "Not your address" })).Expect(200);

        (await holder.PostAsync($"{Ask}/confirm?token={token}")).Expect(400);
        Assert.Equal("rejected", await api.StatusAsync(asker));
        Assert.Equivalent(account, await api.AccountAsync(account.Username));
        Assert.Equivalent(namesake, await api.AccountAsync(namesake.Username));
    }

    [Fact]
    public async Task A_slip_is_mended_by_asking_again_and_an_unfit_address_or_account_is_refused_with_its_cause()
    {
        var (account, holder) = await HolderAsync();
        var blocked = $"{ApiSite.NewName()}@example.edu";
        (await api.Admin.PostAsync("/api/admin/blocklist", new { email = blocked, reason = "Spam" })).Expect(201);
        (await holder.PostAsync(Ask, new { email = blocked })).Expect(403);
        foreach (var email in new[] { "", "someone@example.org", "Director@example.edu", (await api.VerifiedAsync()).Email })
        {
            (await holder.PostAsync(Ask, new { email })).ExpectFault("email");
        }

        Assert.Contains("address already", (await api["student"].PostAsync(Ask, new { email = "new@example.edu" })).Expect(400)["error"]);

        var slip = await AskAsync(holder);
        var meant = await AskAsync(holder);
        Assert.Equal(meant, await AskAsync(holder, meant.Name));
        await api.TokenAsync(meant, "/verify/confirm", count: 2);
        Assert.Equal(("withdrawn", "pending_verification"), (await api.StatusAsync(slip), await api.StatusAsync(meant)));

        await api.Directory.GiveRoleAsync(account.Username, "faculty");
        Assert.Contains("staff or admin rights", (await holder.PostAsync(Ask, new { email = meant.Email })).Expect(400)["error"]);
        await api.Directory.TakeRoleAsync(account.Username, "faculty");
    }

    private async Task<(TestAccount Account, TestClient Holder)> HolderAsync()
    {
        var account = await api.ExistingAccountAsync();
        return (account, await api.Site.SignInAsync(account.Username));
    }

    private static async Task<Asker> AskAsync(TestClient holder, string? mailbox = null)
    {
        mailbox ??= ApiSite.NewName();
        var email = $"{mailbox}@example.edu";
        (await holder.PostAsync(Ask, new { email })).Expect(200);
        var request = (await holder.GetAsync($"/api/requests?onlyOwn=true&email={email}")).Only();
        return new Asker(request.Text("id")!, mailbox, email);
    }
}
