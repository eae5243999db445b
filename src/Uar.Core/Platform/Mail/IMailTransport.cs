namespace Uar.Core.Platform.Mail;

/// <param name="Id">The same in every try, so that the Message-Id is too.</param>
/// <param name="From">Null for the transport's own sender.</param>
public sealed record ComposedMail(string Id, string To, string Subject, string Text, string Html, string? From = null)
{
    /// <summary>True for mail from bulk work, which nobody is waiting for.</summary>
    public bool IsBulk { get; init; }
}

/// <summary>Throws <see cref="OutageException"/> when a later try may work, and <see cref="StepFailedException"/> when not.</summary>
public interface IMailTransport
{
    Task SendAsync(ComposedMail mail, CancellationToken ct);

    /// <summary>Returns when the server answers and accepts our credentials. Sends nothing.</summary>
    Task CheckAsync(CancellationToken ct);
}
