using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Core.Processes.Steps;

/// <summary>What an activity works on.</summary>
/// <param name="Inputs">Rendered and trimmed. An input that came out empty is left out.</param>
public sealed record Step(Run Run, Token Token, TaskNode Node, IReadOnlyDictionary<string, string> Inputs)
{
    /// <summary>The result of an activity that has no outcomes and nothing to wait for.</summary>
    public static Task<string?> Done { get; } = Task.FromResult<string?>(null);

    public Request Request => Run.Request;

    public string? Input(string name) => Inputs.GetValueOrDefault(name);

    public string RequiredInput(string name) => Input(name) ?? throw new StepFailedException($"The input '{name}' is empty.");

    public bool Flag(string name) => string.Equals(Input(name), "true", StringComparison.OrdinalIgnoreCase);
}
