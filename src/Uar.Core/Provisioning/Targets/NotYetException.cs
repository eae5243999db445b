namespace Uar.Core.Provisioning.Targets;

/// <summary>The target works, but the change has to wait for something there, such as running jobs. The message says for what.</summary>
public sealed class NotYetException(string message) : Exception(message);
