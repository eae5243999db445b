namespace Uar.Core.Platform.Api;

/// <summary>The answer of an action that has nothing else to return.</summary>
public sealed record Done(string Message, bool Success = true);
