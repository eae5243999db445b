namespace Uar.Workflows.Expressions;

/// <summary>A template or condition does not parse, fails as it runs, or is past a limit.</summary>
public sealed class ExpressionException(string message, Exception? cause = null) : Exception(message, cause);
