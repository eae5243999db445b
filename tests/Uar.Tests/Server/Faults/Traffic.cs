namespace Uar.Tests.Server.Faults;

/// <summary>Sends people on their journeys, and keeps them for the final check.</summary>
internal sealed class Traffic
{
    private const int StrangersAtEachFault = 2;

    private readonly Cluster _cluster;
    private readonly BriefFaults _faults;
    private readonly Random _random;
    private readonly List<RepeatedCalls> _calls = [];
    private readonly List<Task> _underWay = [];
    private readonly Queue<PolicyFate> _waiting = [];

    public Traffic(Cluster cluster, BriefFaults faults, Random random)
    {
        (_cluster, _faults, _random) = (cluster, faults, random);
        Catalogue = new Catalogue(cluster, NewCalls());
    }

    public Catalogue Catalogue { get; }

    public List<Journey> Journeys { get; } = [];

    public List<PolicyJourney> PolicyJourneys { get; } = [];

    public List<ReviewJourney> Reviews { get; } = [];

    public int Repeats => _calls.Sum(calls => calls.Repeats);

    /// <summary>Ends when everyone who was sent so far is done.</summary>
    public Task UnderWay => Task.WhenAll(_underWay);

    /// <summary>
    /// These meet no fault. They show which mails are due, and make the nodes quick enough to be caught in the middle of things.
    /// </summary>
    public Task WarmUpAsync()
    {
        SendStrangers(Enum.GetValues<Fate>().Length);
        return Task.WhenAll(UnderWay, Catalogue.OpenAsync());
    }

    /// <summary>Starts the round's review, of a resource of its own. The other signed-in people follow with the faults.</summary>
    public void BeginRound(int round)
    {
        var (kept, ended) = (NewPolicyJourney(PolicyFate.KeptByReview), NewPolicyJourney(PolicyFate.EndedByReview));
        Reviews.Add(new ReviewJourney(_cluster, Catalogue, _faults, NewCalls(), $"read{round}", kept, ended));
        _underWay.Add(Task.Run(Reviews[^1].RunAsync));
        Array.ForEach([PolicyFate.Revoked, PolicyFate.Raced, PolicyFate.Expired], _waiting.Enqueue);
    }

    public void SendPeople()
    {
        SendStrangers(StrangersAtEachFault);

        // Two at a time, so that the shortest round sends them all.
        for (var sent = 0; sent < 2 && _waiting.TryDequeue(out var fate); sent++)
        {
            var journey = NewPolicyJourney(fate);
            string[] resources = fate == PolicyFate.Raced ? [Catalogue.Write, Catalogue.Audit] : [Catalogue.Write];
            SendSoon(() => journey.RunAsync(resources));
        }
    }

    /// <summary>Returns once this node has taken a stranger's request.</summary>
    public async Task<Journey> AdmitAsync(Node node)
    {
        var journey = NewJourney();
        await journey.SubmitAsync(node);
        _underWay.Add(journey.ContinueAsync());
        return journey;
    }

    private void SendStrangers(int count)
    {
        for (var sent = 0; sent < count; sent++)
        {
            var journey = NewJourney();
            SendSoon(async () =>
            {
                await journey.SubmitAsync();
                await journey.ContinueAsync();
            });
        }
    }

    private void SendSoon(Func<Task> journey)
    {
        var pause = _random.PauseAsync(0, 3);
        _underWay.Add(Task.Run(async () =>
        {
            await pause;
            await journey();
        }));
    }

    private Journey NewJourney()
    {
        Journeys.Add(new Journey(_cluster, Journeys.Count, NewCalls()));
        return Journeys[^1];
    }

    private PolicyJourney NewPolicyJourney(PolicyFate fate)
    {
        PolicyJourneys.Add(new PolicyJourney(_cluster, Catalogue, _faults, NewCalls(), PolicyJourneys.Count, fate));
        return PolicyJourneys[^1];
    }

    private RepeatedCalls NewCalls()
    {
        _calls.Add(new RepeatedCalls(_cluster, _random.Fork()));
        return _calls[^1];
    }
}
