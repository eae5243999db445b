using Uar.Tests.Users;

namespace Uar.Tests.Host;

public sealed class TimeOutTests(DirectorySite site) : IClassFixture<DirectorySite>
{
    [Fact]
    public async Task A_library_that_gives_up_waiting_is_an_outage_and_no_fault_of_ours()
    {
        var admin = await site.Campus.As("admin");
        site.BeforeCall = _ => throw new TaskCanceledException();

        (await admin.GetAsync("/api/tasks")).Expect(503);
        (await admin.GetAsync("/admin/requests")).Expect(503);
    }
}
