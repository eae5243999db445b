namespace Uar.Core.Platform.Errors;

/// <summary>A refusal that counts as a failed try. Unlike other refusals, the unit of work commits the step's changes first.</summary>
public sealed class CountedRefusalException(string message) : RefusalException(RefusalKind.Invalid, message);
