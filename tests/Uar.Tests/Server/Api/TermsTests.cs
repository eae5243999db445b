using Uar.Tests.Support;

namespace Uar.Tests.Server.Api;

[Collection(SharedApiSite.Name)]
public sealed class TermsTests(ApiSite api)
{
    [Fact]
    public async Task A_name_in_the_directory_or_in_another_request_is_taken()
    {
        var (first, second, name) = (await api.VerifiedAsync(), await api.VerifiedAsync(), ApiSite.NewName());
        Task<Reply> Check(string? username, string? requestId = null) =>
            api.Admin.PostAsync("/api/admin/check-username", new { username, requestId });
        Assert.Equal(["available", "message"], (await Check(name)).Expect(200).Json.Keys());
        (await api.ActAsync(first, "save-credentials", new { ldapUsername = name })).Expect(200);

        var held = await Check(name.ToUpperInvariant());
        Assert.Equal(("false", "database", first.Id), (held["available"], held["source"], held["existingRequestId"]));
        Assert.Equal("true", (await Check(name, first.Id))["available"]);
        Assert.Equal("ldap", (await Check("student"))["source"]);
        Assert.Equal("false", (await Check("a,b=c"))["available"]);
        (await Check(null)).ExpectFault("username");
        (await api.ActAsync(second, "save-credentials", new { ldapUsername = name })).Expect(409);
        (await api.ActAsync(second, "save-credentials", new { ldapUsername = "student" })).ExpectFault("ldapUsername");
        (await api.ActAsync(second, "save-credentials", new { })).ExpectFault("ldapUsername");
    }

    [Fact]
    [Trait("Fault", "requests 4")]
    public async Task Changing_a_name_reaches_no_account_whatever_old_name_is_claimed()
    {
        var (asker, bystander, name) = (await api.VerifiedAsync(), await api.ExistingAccountAsync(), ApiSite.NewName());
        var body = new { oldLdapUsername = bystander.Username, newLdapUsername = name, newPassword = ApiSite.NewPassword };

        (await api.ActAsync(asker, "update-account", body)).Expect(200);

        Assert.Equal(name, (await api.RowAsync(asker)).Text("ldapUsername"));
        Assert.Null(await api.AccountAsync(name));
        await api.Site.SignInAsync(bystander.Username);
    }

    [Fact]
    [Trait("Fault", "requests 4")]
    public async Task A_finished_request_cannot_be_pointed_at_another_account()
    {
        var (asker, other) = (await api.ApprovedAsync(), await api.ExistingAccountAsync());

        (await api.ActAsync(asker, "save-credentials", new { ldapUsername = ApiSite.NewName() })).Expect(400);
        (await api.ActAsync(asker, "update-account", new { newLdapUsername = ApiSite.NewName() })).Expect(400);
        (await EditAsync(asker, new { linkUsername = other.Username })).Expect(409);

        Assert.Equal(asker.Name, (await api.RowAsync(asker)).Text("ldapUsername"));
    }

    [Fact]
    public async Task An_admin_cannot_change_their_own_request_or_an_unconfirmed_one()
    {
        (await EditAsync(await api.VerifiedAsync(name: "admin+lab"), new { until = "P1D" })).Expect(403);
        (await EditAsync(await api.SubmitAsync(), new { until = "P1D" })).Expect(409);
    }

    [Fact]
    public async Task A_username_that_was_taken_meanwhile_can_be_mended_but_the_request_not_repointed_or_lengthened()
    {
        var asker = await api.VerifiedAsync();
        (await EditAsync(asker, new { until = "P10D" })).Expect(200);
        await api.ExistingAccountAsync("another@example.org", asker.Name);
        (await api.ActAsync(asker, "approve")).Expect(200);
        var incident = await IncidentAsync(asker);
        var row = await api.RowAsync(asker);
        Assert.Equal(("approved", "in_progress"), (row.Text("status"), row.Text("provisioningState")));

        (await EditAsync(asker, new { linkUsername = asker.Name })).ExpectFault("linkUsername");
        (await EditAsync(asker, new { until = "P20D" })).ExpectFault("until");
        (await api.ActAsync(asker, "save-credentials", new { ldapUsername = $"{asker.Name}2", expirationDate = "P5D" })).Expect(200);
        (await api.Admin.PostAsync($"{incident}/retry")).Expect(200);

        await api.WaitForStatusAsync(asker, "approved");
        Assert.Equal(asker.Email, (await api.AccountAsync($"{asker.Name}2"))?.Email);
        Assert.Equal("another@example.org", (await api.AccountAsync(asker.Name))?.Email);
    }

    [Fact]
    public async Task Someone_elses_vpn_record_is_neither_taken_over_nor_removed()
    {
        var vpnUsername = ApiSite.NewName();
        var (holder, mended, dropped) = (await api.VerifiedAsync(), await api.VerifiedAsync(), await api.VerifiedAsync());
        foreach (var asker in new[] { holder, mended, dropped })
        {
            (await EditAsync(asker, new { vpnUsername })).Expect(200);
        }

        (await api.ActAsync(holder, "approve")).Expect(200);
        await api.WaitForStatusAsync(holder, "approved");
        (await api.ActAsync(mended, "approve")).Expect(200);
        (await api.ActAsync(dropped, "approve")).Expect(200);

        var incident = await IncidentAsync(mended);
        (await EditAsync(mended, new { username = ApiSite.NewName() })).ExpectFault("username");
        (await EditAsync(mended, new { until = "P1D" })).ExpectFault("until");
        (await EditAsync(mended, new { vpnUsername = $"{vpnUsername}2" })).Expect(200);
        (await api.Admin.PostAsync($"{incident}/retry")).Expect(200);
        await api.WaitForStatusAsync(mended, "approved");
        (await api.Admin.PostAsync($"{await IncidentAsync(dropped)}/cancel")).Expect(200);

        Assert.Equal("cancelled", await api.StatusAsync(dropped));
        (await api.ActivateAsync(await api.TokenAsync(holder, "/account/activate"), holder.Name)).Expect(200);
        var records = await (await api.Site.SignInAsync(holder.Name, ApiSite.NewPassword)).GetAsync("/api/profile/check-records");
        var record = records.Expect(200).Json["vpnAccountDetails"]!;
        Assert.Equal((vpnUsername, holder.Email, "active"), (record.Text("username"), record.Text("email"), record.Text("status")));
    }

    private Task<Reply> EditAsync(Asker asker, object terms) => api.Admin.PostAsync($"{asker.Path}/terms", terms);

    private async Task<string> IncidentAsync(Asker asker)
    {
        var incident = await Eventually.FoundAsync(async () =>
            (await api.Admin.GetAsync($"/api/incidents?requestId={asker.Id}")).List().Find(each => each.Text("state") == "open"));
        return $"/api/incidents/{incident.Text("id")}";
    }
}
