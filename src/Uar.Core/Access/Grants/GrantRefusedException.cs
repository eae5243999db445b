using Uar.Core.Platform.Errors;

namespace Uar.Core.Access.Grants;

/// <summary>
/// A grant lacks an approval. No BPMN error boundary catches this, so it always raises an incident that no diagram can hide.
/// </summary>
public sealed class GrantRefusedException(string why) : StepFailedException($"No access was given: {why}");
