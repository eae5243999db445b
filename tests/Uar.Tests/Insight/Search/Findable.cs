using Uar.Tests.Bulk.Batches;
using Uar.Tests.Support;

namespace Uar.Tests.Insight.Search;

/// <summary>One person who has left a trace in every area of the search.</summary>
internal static class Findable
{
    public const string Username = "quillon";

    public static async Task AddAsync(Campus campus)
    {
        const string Password = "Chosen-Words-1357!";
        (await campus.ActivateAsync(await campus.AdmitAsync($"{Username}@example.edu", "Zoë Quillon"), Password)).Expect(200);
        var person = await campus.Site.SignInAsync(Username, Password);
        (await person.PostAsync("/api/support/tickets", new { subject = "Hello", body = "Thank you", category = "SDC" })).Expect(201);

        // Both of these fail, and so leave no second request or account under the name.
        var admin = await campus.As("admin");
        var action = new { actionType = "restore_vpn", targetUsername = Username, reason = "Back from Leave" };
        (await admin.PostAsync("/api/admin/account-lifecycle", action)).Expect(409);
        object[] accounts = [new { name = "No Address", email = "nowhere" }];
        var batch = new { description = "Quillon's class", accounts, accountExpiresAt = campus.NextMonth() };
        (await admin.PostAsync("/api/admin/batch-accounts/create", batch)).Expect(200);
    }
}
