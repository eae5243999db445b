using System.Net.Sockets;
using System.Text.RegularExpressions;
using MailKit;
using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.RateLimits;

namespace Uar.Connectors.Smtp;

/// <summary>Sends mail over a few connections that stay open between messages.</summary>
public sealed partial class SmtpTransport(
    SmtpSettings settings,
    IRateLimits? limits = null) : Core.Platform.Mail.IMailTransport, IDisposable
{
    private readonly IReadOnlyList<string> _problems = settings.Problems();
    private readonly MailPace _pace = new(settings, limits);
    private readonly IdleConnections<SmtpClient> _idle = new(TimeSpan.FromSeconds(30));

    public async Task SendAsync(ComposedMail mail, CancellationToken ct)
    {
        RequireSoundSettings();
        using var message = Compose(mail);
        try
        {
            await _pace.RunAsync(mail.IsBulk, () => SendAsync(message, ct), ct);
        }
        catch (SmtpCommandException error) when (IsFinal(error))
        {
            throw new StepFailedException(
                error.ErrorCode == SmtpErrorCode.RecipientNotAccepted
                    ? $"The mail server refuses mail for {mail.To}: {(int)error.StatusCode} {error.Message}"
                    : Explain(error),
                error);
        }
        catch (Exception error) when (IsServerFault(error, ct))
        {
            throw Outage(Explain(error), error);
        }
    }

    public async Task CheckAsync(CancellationToken ct)
    {
        RequireSoundSettings();
        try
        {
            using var client = await ConnectAsync(ct);
            await client.DisconnectAsync(quit: true, ct);
        }
        catch (Exception error) when (IsServerFault(error, ct))
        {
            throw Outage(Explain(error), error);
        }
    }

    public void Dispose()
    {
        _idle.Dispose();
        _pace.Dispose();
    }

    private static OutageException Outage(string cause, Exception? inner = null) => new("The mail server", cause, inner);

    private static bool IsFinal(SmtpCommandException error) => (int)error.StatusCode >= 500 && !IsThrottling(error);

    /// <summary>
    /// True when the server asks us to slow down. One full or greylisted mailbox does not count, so it holds up no other mail.
    /// </summary>
    private static bool IsThrottling(Exception? error) => error switch
    {
        SmtpCommandException refusal => Throttled().IsMatch(refusal.Message) || refusal.StatusCode == SmtpStatusCode.ServiceNotAvailable
            || (refusal.ErrorCode != SmtpErrorCode.RecipientNotAccepted && (int)refusal.StatusCode is >= 400 and < 500),
        _ => error is not null && IsThrottling(error.InnerException),
    };

    /// <summary>Microsoft's and Google's throttling codes. Both report a used-up daily quota with a permanent status.</summary>
    [GeneratedRegex(@"\b(4\.3\.2|4\.4\.2|4\.7\.28|4\.7\.5\d\d|5\.4\.5)\b|SubmissionQuotaExceeded")]
    private static partial Regex Throttled();

    private static bool IsServerFault(Exception error, CancellationToken ct) => error is not OutageException && !ct.IsCancellationRequested;

    private void RequireSoundSettings()
    {
        if (_problems.Count > 0)
        {
            throw Outage(string.Join(' ', _problems));
        }
    }

    private MimeMessage Compose(ComposedMail mail)
    {
        if (mail.To.Any(char.IsControl) || !MailboxAddress.TryParse(mail.To, out var to) || to.Domain.Length == 0)
        {
            throw new StepFailedException($"'{mail.To}' is not an e-mail address.");
        }

        var configured = MailboxAddress.Parse(settings.From);
        var message = new MimeMessage
        {
            From = { mail.From is not null && MailboxAddress.TryParse(mail.From, out var from) ? from : configured },
            To = { to },
            Subject = mail.Subject.ReplaceLineEndings(" "),
            MessageId = $"{mail.Id}@{configured.Domain}",
            Body = new BodyBuilder { TextBody = mail.Text, HtmlBody = mail.Html }.ToMessageBody(),
        };

        // Both ask for no out-of-office replies; Exchange heeds only the second.
        message.Headers.Add("Auto-Submitted", "auto-generated");
        message.Headers.Add("X-Auto-Response-Suppress", "OOF, AutoReply");
        return message;
    }

    private async Task SendAsync(MimeMessage message, CancellationToken ct)
    {
        try
        {
            if (_idle.Take() is not { } used || !await TryUsedAsync(used, message, ct))
            {
                await SendOnAsync(await ConnectAsync(ct), message, ct);
            }
        }
        catch (Exception error) when (IsThrottling(error))
        {
            _pace.SlowDown();
            throw;
        }
    }

    /// <summary>False when the server has closed the connection since its last use, or takes no more mail on it.</summary>
    private async Task<bool> TryUsedAsync(SmtpClient client, MimeMessage message, CancellationToken ct)
    {
        try
        {
            await SendOnAsync(client, message, ct);
            return true;
        }
        catch (Exception error) when (error is IOException or SocketException or ProtocolException or ServiceNotConnectedException
            or SmtpCommandException { ErrorCode: SmtpErrorCode.SenderNotAccepted })
        {
            return false;
        }
    }

    private async Task SendOnAsync(SmtpClient client, MimeMessage message, CancellationToken ct)
    {
        try
        {
            await client.SendAsync(message, ct);
            _idle.Return(client);
        }
        catch
        {
            client.Dispose();
            throw;
        }
    }

    private async Task<SmtpClient> ConnectAsync(CancellationToken ct)
    {
        var check = new CertificateCheck(settings.CaFile, "SMTP_CA_FILE");
        var client = new SmtpClient
        {
            Timeout = (int)settings.Timeout.TotalMilliseconds,
            CheckCertificateRevocation = false,
            ServerCertificateValidationCallback = check.Accepts,
        };
        var security = settings.Security switch
        {
            SmtpSecurity.None => SecureSocketOptions.None,
            SmtpSecurity.Tls => SecureSocketOptions.SslOnConnect,
            _ => SecureSocketOptions.StartTls,
        };

        // One limit for connecting, the greeting and the TLS handshake together.
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(ct);
        limit.CancelAfter(settings.Timeout);

        // MailKit writes a mail in pieces, and by default the last would wait for the server's delayed acknowledgement.
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(settings.Host, settings.Port, limit.Token);
            await client.ConnectAsync(socket, settings.Host, settings.Port, security, limit.Token);
            if (settings.AccessToken is { } token)
            {
                await client.AuthenticateAsync(new SaslMechanismOAuth2(settings.User ?? "", await token(ct)), ct);
            }
            else if (!string.IsNullOrEmpty(settings.User))
            {
                await client.AuthenticateAsync(settings.User, settings.Password ?? "", ct);
            }

            // Pipelining would save a round trip, but a server that writes each reply separately then stalls on our delayed
            // acknowledgement.
            client.Capabilities &= ~SmtpCapabilities.Pipelining;
            return client;
        }
        catch (Exception error)
        {
            client.Dispose();
            socket.Dispose();
            ct.ThrowIfCancellationRequested();
            var cause = limit.IsCancellationRequested ? new TimeoutException() : error;
            throw Outage(check.Fault is { } fault ? $"{settings} was reached, but {fault}" : Explain(cause), error);
        }
    }

    private string Explain(Exception error) => error switch
    {
        OutageException outage => outage.Diagnosis,
        StepFailedException => error.Message,
        HttpRequestException => $"no token could be fetched ({error.Message}). Check the {SmtpOAuth.Setting} settings and the firewall.",
        SocketException => $"{settings} cannot be reached ({error.Message}). Check SMTP_HOST, SMTP_PORT and the firewall.",
        _ when error.GetBaseException() is OperationCanceledException or TimeoutException =>
            $"{settings} is silent. Check the server, and that SMTP_SECURITY suits the port.",
        AuthenticationException or ServiceNotAuthenticatedException =>
            $"{settings} refuses our sign-in ({error.Message}). Check SMTP_USER and {(settings.AccessToken is null ? "SMTP_PASSWORD" : "its permissions")}.",
        SslHandshakeException => $"TLS with {settings} failed. Check that SMTP_SECURITY suits the port: tls for 465, else starttls.",
        NotSupportedException => $"{settings} lacks a feature: {error.Message} Check SMTP_SECURITY and SMTP_USER.",
        SmtpCommandException refusal when IsThrottling(refusal) =>
            $"{settings} asks us to slow down: {(int)refusal.StatusCode} {error.Message}",
        SmtpCommandException { ErrorCode: SmtpErrorCode.SenderNotAccepted } refusal =>
            $"{settings} refuses the sender ({(int)refusal.StatusCode} {error.Message}). Check EMAIL_FROM, and the sender in the studio's settings.",
        SmtpCommandException refusal => $"{settings} did not take the message: {(int)refusal.StatusCode} {error.Message}",
        _ => $"{settings} did not take the message: {error.Message}",
    };
}
