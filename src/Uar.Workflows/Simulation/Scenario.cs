using System.Text.Json;
using System.Text.Json.Serialization;
using Uar.Workflows.Policies;
using Uar.Workflows.Time;

namespace Uar.Workflows.Simulation;

/// <summary>All that decides a simulated run. Its property names are the format of a scenario file.</summary>
public sealed record Scenario : IJsonOnDeserialized
{
    /// <summary>The key of the workflow that it is written for.</summary>
    public required string Workflow { get; init; }

    public string? Name { get; init; }

    public required DateTimeOffset Start { get; init; }

    public TimeZoneInfo TimeZone { get; init; } = TimeZoneInfo.Utc;

    public IReadOnlyList<string> InternalDomains { get; init; } = ["example.edu"];

    public ResourceFacts Resource { get; init; } = new();

    public RequesterFacts? Requester { get; init; }

    /// <summary>The site's terms. If there are none, calendar quarters apply.</summary>
    public IReadOnlyList<TermFacts> Terms { get; init; } = [];

    /// <summary>For a workflow that the system starts: the grant that it accompanies or renews.</summary>
    public GrantFacts? Grant { get; init; }

    /// <summary>When the last of the events that the form names ends.</summary>
    public DateTimeOffset? EventsEnd { get; init; }

    public IReadOnlyDictionary<string, TypedAnswer> Answers { get; init; } = new Dictionary<string, TypedAnswer>();

    public IReadOnlyList<ScenarioMove> Moves { get; init; } = [];

    public Expectations? Expect { get; init; }

    void IJsonOnDeserialized.OnDeserialized()
    {
        IEnumerable<object?>[] lists = [InternalDomains, Terms, Moves, Resource.Approvers ?? [], Expect?.Grants ?? []];
        if (lists.Any(list => list.Contains(null)))
        {
            throw new JsonException("A list of this scenario holds null.");
        }
    }
}

/// <summary>What was typed into one field, or ticked in it.</summary>
public sealed record TypedAnswer(IReadOnlyList<string> Values);

public sealed record TermFacts(string Key, string Name, DateOnly FirstDay, DateOnly LastDay) : IJsonOnDeserialized
{
    void IJsonOnDeserialized.OnDeserialized()
    {
        if (FirstDay > LastDay || !ScenarioFile.IsPlausible(FirstDay.Year) || !ScenarioFile.IsPlausible(LastDay.Year))
        {
            throw new JsonException($"The term '{Key}' must start before it ends, {ScenarioFile.PlausibleYears}.");
        }
    }
}

/// <param name="Superseded">Another grant carries the same access on.</param>
public sealed record GrantFacts(DateTimeOffset From, DateTimeOffset Until, bool Superseded = false);

/// <summary>One thing that a person, the clock or an outside system does. Tasks are named by their element ids.</summary>
public sealed record ScenarioMove : IJsonOnDeserialized
{
    public const string NextTimer = "next-timer";

    /// <summary>The requester confirms their address.</summary>
    public string? Confirm { get; init; }

    /// <summary>One more person answers, with <see cref="Outcome"/>.</summary>
    public string? Answer { get; init; }

    public string? Outcome { get; init; }

    /// <summary>An ISO duration, or <see cref="NextTimer"/>.</summary>
    public string? Wait { get; init; }

    /// <summary>The service task fails for good when it next runs.</summary>
    public string? Fail { get; init; }

    /// <summary>An admin retries the task's incident.</summary>
    public string? Retry { get; init; }

    void IJsonOnDeserialized.OnDeserialized()
    {
        if (new[] { Confirm, Answer, Wait, Fail, Retry }.Count(part => part is not null) != 1)
        {
            throw new JsonException("A move needs exactly one of confirm, answer, wait, fail and retry.");
        }

        if ((Answer is null) != (Outcome is null))
        {
            throw new JsonException("An answer and its outcome go together, as in { \"answer\": \"review\", \"outcome\": \"approved\" }.");
        }

        if (Wait is not (null or NextTimer) && !IsoDuration.TryParse(Wait, out _))
        {
            throw new JsonException($"'{Wait}' is neither {NextTimer} nor an ISO 8601 duration such as PT4H or P3D.");
        }
    }
}
