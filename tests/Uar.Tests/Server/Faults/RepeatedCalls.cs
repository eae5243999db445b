using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

/// <summary>Calls from one client address. Each goes to any node, and is repeated until one takes it.</summary>
internal sealed class RepeatedCalls(Cluster cluster, Random random)
{
    private const int PauseMs = 800;

    private static int _addresses;

    private readonly string _address = $"2001:db8:1:{Interlocked.Increment(ref _addresses):x}::1";
    private int _repeats;

    public int Repeats => _repeats;

    /// <summary>Sends the first try to this node, and any further ones anywhere, as the node may be dead for good.</summary>
    public static Func<int, Node?> FirstTo(Node node) => earlierTries => earlierTries == 0 ? node : null;

    /// <summary>People take their time, which spreads their steps over the faults.</summary>
    public Task HesitateAsync() => random.Fork().PauseAsync(0, 1.5);

    /// <returns>Null when a try whose answer was lost had done it already.</returns>
    public async Task<Reply?> AnswerAsync(TestClient client, string path, object? body)
    {
        await HesitateAsync();
        return await AnswerNowAsync(client, path, body);
    }

    /// <inheritdoc cref="AnswerAsync"/>
    public async Task<Reply?> AnswerNowAsync(TestClient client, string path, object? body, Func<int, Node?>? route = null)
    {
        var (reply, repeated) = await PostAsync(client, path, body, route);
        return repeated && reply.Status == 409 ? null : reply.Expect(200);
    }

    /// <param name="route">Picks the node, given the number of earlier tries. Null stands for any.</param>
    public async Task<(Reply Reply, bool Repeated)> PostAsync(TestClient client, string path, object? body, Func<int, Node?>? route = null)
    {
        var tries = 0;
        var reply = await Cluster.InsistAsync(async () =>
        {
            var earlierTries = tries++;
            await Task.Delay(earlierTries == 0 ? 0 : PauseMs);
            return await PostOnceAsync(client, path, body, route?.Invoke(earlierTries));
        });
        Interlocked.Add(ref _repeats, tries - 1);
        return (reply, tries > 1);
    }

    /// <summary>For a call that would make a second thing if it were repeated. As a person would, this looks before each try.</summary>
    public async Task CreateAsync(TestClient client, string path, object body, Func<Task<bool>> exists)
    {
        var tries = 0;
        var reply = await Cluster.InsistAsync(
            () => PostOnceAsync(client, path, body, node: null),
            isNeedless: async () =>
            {
                await Task.Delay(tries++ == 0 ? 0 : PauseMs);
                return await exists();
            });
        Interlocked.Add(ref _repeats, tries - 1);
        reply?.Expect(201);
    }

    private Task<Reply> PostOnceAsync(TestClient client, string path, object? body, Node? node) =>
        client.SendAsync(HttpMethod.Post, (node ?? random.Fork().OneOf(cluster.Nodes)).Url + path, body, ("X-Forwarded-For", _address));
}
