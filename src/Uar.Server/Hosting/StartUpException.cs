namespace Uar.Server.Hosting;

/// <summary>Uar cannot start. The message says what to do, and is shown without a stack trace.</summary>
public sealed class StartUpException(string message, Exception? inner = null) : Exception(message, inner);
