using Uar.Core.Platform.Errors;

namespace Uar.Core.Processes.Tasks;

/// <summary>An approver's link was opened by someone else, who is signed in and may not answer. The message says why not.</summary>
public sealed class ForwardedLinkException(string message) : RefusalException(RefusalKind.Denied, message);
