using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Authorization;
using Uar.Core.Batches;
using Uar.Core.Lifecycle;
using Uar.Core.Users;
using Uar.Tests.Support;

namespace Uar.Tests.Search;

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

        var now = campus.Site.Clock.GetUtcNow();
        var action = new LifecycleAction
        {
            Type = LifecycleTypes.RestoreVpn,
            Username = Username,
            Reason = "Back from Leave",
            State = LifecycleState.Completed,
            RequestedBy = "admin",
            Admin = "admin",
            CreatedAt = now,
            UpdatedAt = now,
            DueAt = now,
            CompletedAt = now,
        };
        var batch = new AccountBatch
        {
            Description = "Quillon's class",
            SearchText = "quillon's class",
            State = BatchState.Cancelled,
            CreatedBy = "admin",
            CreatedAt = now,
            UpdatedAt = now,
        };
        await campus.Site.DbAsync(db =>
        {
            db.AddRange(action, batch);
            return db.SaveChangesAsync();
        });
    }

    public static async Task ReadUsersAsync(TestSite site)
    {
        await site.InScopeAsync(services =>
        {
            services.GetRequiredService<Caller>().Identify(Principal.Operator);
            return services.GetRequiredService<RefreshUsers>().RunAsync(default);
        });
        await site.WaitUntilAsync(() => site.DbAsync(db => db.UserList.AnyAsync(list => list.ReadAt != null)), "the users are read");
    }
}
