using Uar.Core.Processes.Requests;

namespace Uar.Connectors.Http;

public sealed record CallPerson(string? Username, string Name, string? Email);

/// <summary>The body of a call to an endpoint. Other systems read it, so add to it and rename nothing.</summary>
public sealed record CallFacts(string RequestId, string Workflow, string? Resource, CallPerson Person)
{
    public string? Action { get; init; }

    public IReadOnlyList<string>? ApprovedBy { get; init; }

    public string? Text { get; init; }

    public static CallFacts Of(Request request) =>
        new(request.Id, request.Workflow, request.ResourceKey, new CallPerson(request.Username, request.Name, request.Email));
}
