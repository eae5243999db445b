using Uar.Core.Platform.Errors;

namespace Uar.Core.Access.Grants;

/// <summary>Always an incident: no error boundary catches it, so a diagram cannot hide the attempt.</summary>
public sealed class GrantRefusedException(string why) : StepFailedException($"No access was given: {why}");
