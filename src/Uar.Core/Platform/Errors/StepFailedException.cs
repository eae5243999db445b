namespace Uar.Core.Platform.Errors;

/// <summary>A step or job cannot succeed until a person changes something, so it is not retried. Admins read the message.</summary>
public class StepFailedException(string message, Exception? inner = null) : Exception(message, inner);
