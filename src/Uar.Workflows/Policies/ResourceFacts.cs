using System.Text.Json;
using System.Text.Json.Serialization;
using Uar.Workflows.Time;

namespace Uar.Workflows.Policies;

/// <summary>What the checker and the simulator need to know of a resource. People are named as they are written.</summary>
public sealed record ResourceFacts : IJsonOnDeserialized
{
    /// <summary>The resource's key. In a scenario it defaults to the one that the form or the diagram names.</summary>
    public string? Key { get; init; }

    public string? Name { get; init; }

    /// <summary>The resource's approvers. If null, anyone whom the diagram asks counts as one.</summary>
    public IReadOnlyList<string>? Approvers { get; init; }

    public IReadOnlyList<string>? Owners { get; init; }

    public string? LongestDuration { get; init; }

    public string? VpnPortal { get; init; }

    public bool ApprovesAutomatically { get; init; }

    public ResourcePolicy? Policy { get; init; }

    internal string Title => new[] { Name, Key }.FirstOrDefault(name => !string.IsNullOrEmpty(name)) ?? "the resource";

    void IJsonOnDeserialized.OnDeserialized()
    {
        if (LongestDuration is not null && !IsoDuration.TryParse(LongestDuration, out _))
        {
            throw new JsonException($"The longest duration '{LongestDuration}' is not an ISO 8601 duration such as PT4H or P3D.");
        }

        if (Policy?.Faults().Select(fault => fault.Message).FirstOrDefault() is { } message)
        {
            throw new JsonException(message);
        }
    }
}
