namespace Uar.Server.Api;

/// <summary>The answer of an action that has nothing else to return.</summary>
internal sealed record Done(string Message, bool Success = true);
