using Uar.Core.People.Sessions;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

/// <summary>Checks that the nodes share their rate limits and sessions.</summary>
internal sealed class SharedState(Cluster cluster)
{
    private int _guessers;

    /// <summary>
    /// Guesses go to the nodes in turn. A node that finds Redis slow counts alone, so a miss is tried again under a new name.
    /// </summary>
    public Task RequireOneLimitAsync(IReadOnlyList<Node> nodes) => Eventually.PassesAsync(
        async () =>
        {
            var guess = new { username = $"guesser{++_guessers}", password = "wrong" };
            var statuses = new List<int>();
            for (var tries = 0; tries <= SignIn.FailuresByAccount.Permits; tries++)
            {
                await Task.Delay(100);
                var (url, client) = ($"{nodes[tries % nodes.Count].Url}/api/auth/login", $"2001:db8:2:{_guessers:x}::1");
                statuses.Add((await cluster.Stranger.SendAsync(HttpMethod.Post, url, guess, ("X-Forwarded-For", client))).Status);
            }

            Assert.Equal([.. Enumerable.Repeat(401, SignIn.FailuresByAccount.Permits), 429], statuses);
        },
        Cluster.Patience);

    public async Task RequireOneSessionAsync()
    {
        using var admin = cluster.NewClient();
        await cluster.SignInAsync(admin, cluster.Admins[1]);
        var cookie = ("Cookie", admin.Cookies.GetCookieHeader(new Uri(cluster.Nodes[0].Url)));
        async Task ExpectEverywhereAsync(int status)
        {
            using var copy = cluster.NewClient();
            foreach (var node in cluster.Nodes)
            {
                (await Cluster.InsistAsync(() => copy.SendAsync(HttpMethod.Get, $"{node.Url}/api/tasks", null, cookie))).Expect(status);
            }
        }

        await ExpectEverywhereAsync(200);
        (await Cluster.InsistAsync(() => admin.PostAsync($"{cluster.Nodes[^1].Url}/api/auth/logout"))).Expect(200);
        await ExpectEverywhereAsync(401);
    }
}
