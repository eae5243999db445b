using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Workflows.Checking.Paths;

/// <summary>
/// One input to a run: its start, a completed task or wait, or a boundary event. The interpreter can replay a list of turns.
/// </summary>
/// <param name="TokenId">0 for the start.</param>
/// <param name="Boundary">The event that fires; null when the token's task or wait is completed.</param>
/// <param name="Conditions">How the conditions come out, in the order in which they are asked; those past the end are false.</param>
public sealed record Turn(int TokenId, string? Outcome, string? Boundary, IReadOnlyList<bool> Conditions)
{
    public Transition PlayOn(ProcessModel process, RunState state)
    {
        var asked = 0;
        return PlayOn(new Interpreter(process, _ => asked < Conditions.Count && Conditions[asked++]), state);
    }

    internal Transition PlayOn(Interpreter interpreter, RunState state) => TokenId == 0 ? interpreter.Start()
        : Boundary is null ? interpreter.Complete(state, TokenId, Outcome)
        : interpreter.Fire(state, TokenId, Boundary);
}
