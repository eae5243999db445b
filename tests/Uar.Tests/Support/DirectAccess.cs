namespace Uar.Tests.Support;

/// <summary>Two ways in which an admin gives someone with an account access outside any workflow.</summary>
internal static class DirectAccess
{
    /// <summary>Gives the one group. The answer is 200, or 202 while the grant waits for a second admin.</summary>
    public static async Task<Reply> GiveGroupAsync(
        this Campus campus, string username, string group, string until, string reason, string by = "admin") =>
        await (await campus.As(by)).PostAsync($"/api/admin/groups/{group}/members", new { username, until, reason });

    /// <summary>Gives the group's whole resource: the person is put into the group by hand, found there, and adopted.</summary>
    /// <returns>The id of the grant's request.</returns>
    public static async Task<string> AdoptAsync(this Campus campus, string username, string group, string until, string reason)
    {
        const string Drift = "/api/reconciliation/drift";
        var admin = await campus.As("admin");
        await campus.SettleAsync();
        await campus.Directory.AddMemberAsync(group, username);
        (await admin.PostAsync("/api/reconciliation")).Expect(202);
        await campus.SettleAsync();
        var extra = Assert.Single((await admin.GetAsync($"{Drift}?search={username}")).Expect(200).Json["items"]!.AsArray())!;
        return (await admin.PostAsync($"{Drift}/{extra["id"]}/adopt", new { until, reason })).Expect(200)["requestId"]!;
    }
}
