using Uar.Connectors.Smtp;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Tests.Support;

namespace Uar.Tests.Connectors.Adapters;

public sealed class SmtpTransportTests
{
    private static readonly ComposedMail Mail = new("mail1", "ada@example.edu", "Willkommen, José", "Grüße\n.\nend", "<p>Grüße</p>");

    private static CancellationToken Ct => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(SmtpSecurity.None)]
    [InlineData(SmtpSecurity.StartTls)]
    [InlineData(SmtpSecurity.Tls)]
    public async Task A_mail_arrives_as_text_and_html_with_the_same_id_in_every_copy(SmtpSecurity security)
    {
        await using var server = new TestSmtpServer(security);
        using var transport = new SmtpTransport(server.Settings);

        await transport.CheckAsync(Ct);
        await transport.SendAsync(Mail, Ct);
        await transport.SendAsync(Mail, Ct);

        Assert.Equal(["mail1@example.edu", "mail1@example.edu"], server.Messages.Select(message => message.MessageId));
        var arrived = await server.WaitForAsync(Mail.To);
        Assert.Equal(Mail.To, arrived.To.Mailboxes.Single().Address);
        Assert.Equal(Mail.Subject, arrived.Subject);
        Assert.Equal(Mail.Text, arrived.TextBody?.ReplaceLineEndings("\n").Trim());
        Assert.Equal(Mail.Html, arrived.HtmlBody?.Trim());
        Assert.Equal("access@example.edu", arrived.From.Mailboxes.Single().Address);
        Assert.Equal("auto-generated", arrived.Headers["Auto-Submitted"]);
    }

    [Fact]
    public async Task Line_breaks_add_no_header_and_no_recipient()
    {
        await using var server = new TestSmtpServer();
        using var transport = new SmtpTransport(server.Settings);

        await transport.SendAsync(Mail with { Subject = "Hello\r\nBcc: eve@example.org" }, Ct);
        foreach (var to in new[] { "ada@example.edu\r\nBcc: eve@example.org", "ada@example.edu, eve@example.org", "ada", "" })
        {
            await Assert.ThrowsAsync<StepFailedException>(() => transport.SendAsync(Mail with { To = to }, Ct));
        }

        Assert.Equal("Hello Bcc: eve@example.org", Assert.Single(server.Messages).Subject);
        Assert.Empty(server.Messages[0].Bcc);
    }

    [Fact]
    public async Task Many_mails_at_once_share_a_few_connections()
    {
        await using var server = new TestSmtpServer();
        using var transport = new SmtpTransport(server.Settings);

        await Task.WhenAll(Enumerable.Range(0, 60).Select(number => transport.SendAsync(Mail with { Id = $"m{number}" }, Ct)));

        Assert.Equal(60, server.Messages.Count);
        Assert.Equal(60, server.Messages.DistinctBy(message => message.MessageId).Count());
        Assert.InRange(server.Relay.Connections, 1, 8);
    }

    [Fact]
    public async Task A_restart_goes_unnoticed_and_a_stopped_server_is_an_outage()
    {
        await using var server = new TestSmtpServer();
        using var transport = new SmtpTransport(server.Settings);
        await transport.SendAsync(Mail, Ct);

        server.Stop();
        server.Start();
        await transport.SendAsync(Mail, Ct);

        server.Stop();
        Assert.Contains("cannot be reached", (await Assert.ThrowsAsync<OutageException>(() => transport.SendAsync(Mail, Ct))).Diagnosis);

        server.Start();
        await transport.SendAsync(Mail, Ct);
        Assert.Equal(3, server.Messages.Count);
    }

    [Fact]
    public async Task Only_a_lasting_refusal_of_the_recipient_ends_the_tries()
    {
        await using var server = new TestSmtpServer();
        using var transport = new SmtpTransport(server.Settings);

        server.Refuse(Mail.To, 450);
        await Assert.ThrowsAsync<OutageException>(() => transport.SendAsync(Mail, Ct));

        server.Refuse(Mail.To, 550);
        Assert.Contains($"{Mail.To}: 550", (await Assert.ThrowsAsync<StepFailedException>(() => transport.SendAsync(Mail, Ct))).Message);
        Assert.Empty(server.Messages);
    }

    [Fact]
    public async Task Nothing_is_sent_when_the_server_cannot_be_trusted_or_refuses_us()
    {
        await using var server = new TestSmtpServer(SmtpSecurity.StartTls);
        await using var misnamed = new TestSmtpServer(SmtpSecurity.Tls, certifiedAddress: "127.0.0.99");
        await using var plain = new TestSmtpServer();

        Assert.Contains("is not trusted", await DiagnoseAsync(server.Settings with { CaFile = null }));
        Assert.Contains("is not trusted", await DiagnoseAsync(server.Settings with { CaFile = misnamed.Settings.CaFile }));
        Assert.Contains("is for '127.0.0.99'", await DiagnoseAsync(misnamed.Settings));
        Assert.Contains("STARTTLS", await DiagnoseAsync(plain.Settings with { Security = SmtpSecurity.StartTls }));
        Assert.Contains("SMTP_PASSWORD", await DiagnoseAsync(server.Settings with { Password = "wrong" }));
        Assert.Contains("EMAIL_FROM", await DiagnoseAsync(server.Settings with { From = "nobody" }));
        Assert.Empty(server.Messages.Concat(misnamed.Messages).Concat(plain.Messages));
    }

    [Fact]
    public async Task A_silent_server_is_given_up()
    {
        await using var server = new TestSmtpServer(SmtpSecurity.Tls);
        server.Relay.Hang();

        Assert.Contains("is silent", await DiagnoseAsync(server.Settings with { Timeout = TimeSpan.FromMilliseconds(300) }));
    }

    private static async Task<string> DiagnoseAsync(SmtpSettings settings)
    {
        using var transport = new SmtpTransport(settings);
        await Assert.ThrowsAsync<OutageException>(() => transport.CheckAsync(Ct));
        return (await Assert.ThrowsAsync<OutageException>(() => transport.SendAsync(Mail, Ct))).Diagnosis;
    }
}
