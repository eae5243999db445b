namespace Uar.Core.Platform.Errors;

/// <summary>An outside system does not answer. A caller gets 503; a job is tried again until the system is back.</summary>
/// <param name="system">As it reads at the start of a sentence: "The directory".</param>
/// <param name="cause">For admins and logs only.</param>
public sealed class OutageException(string system, string cause, Exception? inner = null)
    : RefusalException(RefusalKind.Unavailable, $"{system} is not answering. Please try again in a few minutes.", inner)
{
    public string Diagnosis { get; } = $"{system} is not answering: {cause}";
}
