namespace Uar.Workflows.Reading;

/// <summary>The file cannot be read as BPMN at all. A readable file with faults gets findings instead.</summary>
public sealed class UnreadableWorkflowException(string message, int line = 0, int column = 0) : Exception(message)
{
    /// <summary>From 1; 0 when the cause has no place in the file.</summary>
    public int Line { get; } = line;

    public int Column { get; } = column;
}
