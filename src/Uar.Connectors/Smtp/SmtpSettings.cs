using MimeKit;

namespace Uar.Connectors.Smtp;

public enum SmtpSecurity
{
    /// <summary>Starts plain, and sends nothing unless the server switches to TLS.</summary>
    StartTls,

    /// <summary>TLS from the first byte, as on port 465.</summary>
    Tls,

    None,
}

public sealed record SmtpSettings
{
    public required string Host { get; init; }

    public int Port { get; init; } = 587;

    public SmtpSecurity Security { get; init; } = SmtpSecurity.StartTls;

    public string? User { get; init; }

    public string? Password { get; init; }

    /// <summary>Gets a token to sign in with, in place of the password.</summary>
    public Func<CancellationToken, Task<string>>? AccessToken { get; init; }

    public int Connections { get; init; } = 8;

    /// <summary>Null for no limit.</summary>
    public int? PerMinute { get; init; }

    /// <summary>An address, with or without a name before it.</summary>
    public required string From { get; init; }

    /// <summary>A PEM file of the authorities to trust; the system's when null.</summary>
    public string? CaFile { get; init; }

    /// <summary>The longest wait for any one answer of the server.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>What must be mended first. While there is any problem, no connection is made.</summary>
    public IReadOnlyList<string> Problems()
    {
        string?[] problems =
        [
            MailboxAddress.TryParse(From, out var from) && from.Domain.Length > 0
                ? null
                : "EMAIL_FROM must be an address, such as access@example.edu or Access <access@example.edu>.",
            CertificateCheck.ProblemWith(CaFile, "SMTP_CA_FILE"),
        ];
        return [.. problems.OfType<string>()];
    }

    /// <summary>Leaves the password out.</summary>
    public override string ToString() => $"{Host}:{Port}";
}
