using System.Net.Sockets;
using MailKit;
using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;

namespace Uar.Connectors.Smtp;

/// <summary>Sends mail over a few connections that stay open between messages.</summary>
public sealed class SmtpTransport(SmtpSettings settings) : Core.Platform.Mail.IMailTransport, IDisposable
{
    private const int SendsAtOnce = 8;

    private readonly IReadOnlyList<string> _problems = settings.Problems();
    private readonly SemaphoreSlim _turns = new(SendsAtOnce);
    private readonly IdleConnections<SmtpClient> _idle = new(TimeSpan.FromSeconds(30));

    public async Task SendAsync(ComposedMail mail, CancellationToken ct)
    {
        RequireSoundSettings();
        using var message = Compose(mail);
        await _turns.WaitAsync(ct);
        try
        {
            if (_idle.Take() is not { } used || !await TryUsedAsync(used, message, ct))
            {
                await SendOnAsync(await ConnectAsync(ct), message, ct);
            }
        }
        catch (SmtpCommandException error) when (IsRecipientRefused(error))
        {
            throw new StepFailedException($"The mail server refuses mail for {mail.To}: {(int)error.StatusCode} {error.Message}", error);
        }
        catch (Exception error) when (IsServerFault(error, ct))
        {
            throw Outage(Explain(error), error);
        }
        finally
        {
            _turns.Release();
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

    public void Dispose() => _idle.Dispose();

    private static OutageException Outage(string cause, Exception? inner = null) => new("The mail server", cause, inner);

    private static bool IsRecipientRefused(Exception error) =>
        error is SmtpCommandException { ErrorCode: SmtpErrorCode.RecipientNotAccepted, StatusCode: >= (SmtpStatusCode)500 };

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
            if (!string.IsNullOrEmpty(settings.User))
            {
                await client.AuthenticateAsync(settings.User, settings.Password ?? "", ct);
            }

            // It would save one round trip, but a server that writes each reply by itself then stalls for our acknowledgement.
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
        SocketException => $"{settings} cannot be reached ({error.Message}). Check SMTP_HOST, SMTP_PORT and the firewall.",
        _ when error.GetBaseException() is OperationCanceledException or TimeoutException =>
            $"{settings} is silent. Check the server, and that SMTP_SECURITY suits the port.",
        AuthenticationException or ServiceNotAuthenticatedException =>
            $"{settings} refuses our sign-in ({error.Message}). Check SMTP_USER and SMTP_PASSWORD.",
        SslHandshakeException => $"TLS with {settings} failed. Check that SMTP_SECURITY suits the port: tls for 465, else starttls.",
        NotSupportedException => $"{settings} lacks a feature: {error.Message} Check SMTP_SECURITY and SMTP_USER.",
        SmtpCommandException { ErrorCode: SmtpErrorCode.SenderNotAccepted } =>
            $"{settings} refuses the sender ({error.Message}). Check EMAIL_FROM, and the sender in the studio's settings.",
        _ => $"{settings} did not take the message: {error.Message}",
    };
}
