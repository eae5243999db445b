using System.Text.Json;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Workflows.Tests;

/// <summary>Plays a process by element ids. Like the runtime, it keeps nothing between moves but the state as JSON.</summary>
internal sealed class Run
{
    private readonly ProcessModel _process;
    private readonly Interpreter _interpreter;

    /// <param name="trueConditions">The conditions that hold.</param>
    public Run(ProcessModel process, params string[] trueConditions)
    {
        _process = process;
        _interpreter = new Interpreter(process, flow => trueConditions.Contains(flow.Condition));
        Keep(_interpreter.Start());
    }

    public RunState State { get; private set; } = new();

    /// <summary>Those of the latest move.</summary>
    public IReadOnlyList<RunEvent> Events { get; private set; } = [];

    public string[] Places => [.. State.Tokens.Select(token => token.At).Order(StringComparer.Ordinal)];

    public Token TokenAt(string id) => State.Tokens.First(token => token.At == id);

    public Run Complete(string id, string? outcome = null) => Complete(TokenAt(id), outcome);

    public Run Complete(Token token, string? outcome = null) => Keep(_interpreter.Complete(State, token.Id, outcome));

    public Run Fire(string boundaryId, string? on = null) =>
        Keep(_interpreter.Fire(State, TokenAt(on ?? ((BoundaryEvent)_process[boundaryId]).AttachedTo).Id, boundaryId));

    public Run Cancel(string status) => Keep(_interpreter.Cancel(State, status));

    private Run Keep(Transition transition)
    {
        State = JsonSerializer.Deserialize<RunState>(JsonSerializer.Serialize(transition.State))!;
        Events = transition.Events;
        return this;
    }
}
