using Uar.Tests.Support;

namespace Uar.Tests.Processes.Approvals;

internal static class ApprovalJourneys
{
    /// <summary>One approval that leads straight to access.</summary>
    public static Diagram OneStage(string key, string approvers, int quorum = 1) => new Diagram(key)
        .Approval("review", approvers, ("quorum", $"{quorum}")).Service("grant", "access.grant")
        .Flow("start", "review").Flow("review", "grant", "approved").Flow("grant", "yes");

    /// <returns>The period's id.</returns>
    public static async Task<string> NameDeputyAsync(this Campus campus, string absent, string deputy, int fromDay = 0, int untilDay = 5)
    {
        var now = campus.Site.Clock.GetUtcNow();
        var order = new { absent, deputy, from = now.AddDays(fromDay), until = now.AddDays(untilDay) };
        return (await (await campus.As("admin")).PostAsync("/api/deputies", order)).Expect(201)["id"]!;
    }

    public static async Task<string> LinkOfAsync(this Campus campus, string person, int count = 1) =>
        (await campus.Site.WaitForMailAsync($"{person}@example.edu", "/decide", count)).Link("/decide");

    public static int LinksTo(this Campus campus, string person) => campus.Site.Mail($"{person}@example.edu", "/decide").Count;

    public static async Task<string?> InboxSizeAsync(this Campus campus, string person) =>
        (await (await campus.As(person)).GetAsync("/api/tasks")).Expect(200)["total"];
}
