namespace Uar.Core.Platform.Errors;

/// <summary>Bad input that is held against the caller: the unit of work commits what the step has changed, and then refuses.</summary>
public sealed class CountedRefusalException(string message) : RefusalException(RefusalKind.Invalid, message);
