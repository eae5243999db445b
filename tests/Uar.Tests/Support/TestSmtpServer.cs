using System.Buffers;
using System.Collections.Concurrent;
using System.Globalization;
using System.Net;
using MimeKit;
using SmtpServer;
using SmtpServer.Authentication;
using SmtpServer.ComponentModel;
using SmtpServer.Mail;
using SmtpServer.Protocol;
using SmtpServer.Storage;
using Uar.Connectors.Smtp;

namespace Uar.Tests.Support;

/// <summary>A real SMTP server on loopback that keeps what it receives. With TLS it also demands a sign-in.</summary>
public sealed class TestSmtpServer : IAsyncDisposable
{
    private const string User = "uar";
    private const string Password = "mail-secret";

    private readonly CancellationTokenSource _end = new();
    private readonly Mailbox _mailbox = new();
    private readonly TestCertificate? _certificate;
    private readonly Task _serving;

    /// <param name="certifiedAddress">The address that its certificate names.</param>
    public TestSmtpServer(SmtpSecurity security = SmtpSecurity.None, string certifiedAddress = "127.0.0.1")
    {
        var port = FreePort.Next();
        var endpoint = new EndpointDefinitionBuilder().Endpoint(new IPEndPoint(IPAddress.Loopback, port))
            .SessionTimeout(TimeSpan.FromHours(1));
        if (security != SmtpSecurity.None)
        {
            _certificate = new TestCertificate(certifiedAddress);
            endpoint.Certificate(_certificate.Server).IsSecure(security == SmtpSecurity.Tls).AuthenticationRequired();
        }

        var parts = new ServiceProvider();
        parts.Add((IMessageStore)_mailbox);
        parts.Add((IMailboxFilter)_mailbox);
        parts.Add((IUserAuthenticator)new DelegatingUserAuthenticator((user, password) => user == User && password == Password));
        var options = new SmtpServerOptionsBuilder().ServerName("mail.example.edu").Endpoint(endpoint.Build()).Build();
        _serving = new SmtpServer.SmtpServer(options, parts).StartAsync(_end.Token);
        Relay = new TcpRelay("127.0.0.1", port);
        Settings = new SmtpSettings
        {
            Host = Relay.Host,
            Port = Relay.Port,
            Security = security,
            User = _certificate is null ? null : User,
            Password = _certificate is null ? null : Password,
            From = "Uar <access@example.edu>",
            CaFile = _certificate?.CaFile,
        };
    }

    public TcpRelay Relay { get; }

    public SmtpSettings Settings { get; }

    /// <summary>The same settings, as a host reads them.</summary>
    public Dictionary<string, string?> Variables => new()
    {
        ["SMTP_HOST"] = Settings.Host,
        ["SMTP_PORT"] = Settings.Port.ToString(CultureInfo.InvariantCulture),
        ["SMTP_SECURITY"] = Settings.Security.ToString().ToLowerInvariant(),
        ["SMTP_USER"] = Settings.User,
        ["SMTP_PASSWORD"] = Settings.Password,
        ["SMTP_CA_FILE"] = Settings.CaFile,
        ["EMAIL_FROM"] = Settings.From,
    };

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<MimeMessage> Messages => [.. _mailbox.Received.Select(mail => mail.Open())];

    /// <param name="skip">How many of the oldest to leave out.</param>
    public IReadOnlyList<MimeMessage> To(string address, int skip = 0) =>
    [
        .. _mailbox.Received.Where(mail => mail.To.Contains(address, StringComparer.OrdinalIgnoreCase)).Skip(skip)
            .Select(mail => mail.Open()),
    ];

    /// <summary>The newest mail to the address whose subject or text holds <paramref name="containing"/>.</summary>
    public Task<MimeMessage> WaitForAsync(string address, string containing = "") => Eventually.FoundAsync(
        () => Task.FromResult(To(address)
            .LastOrDefault(mail => $"{mail.Subject}\n{mail.TextBody}".Contains(containing, StringComparison.Ordinal))),
        $"a mail to {address} with '{containing}'");

    /// <summary>Answers mail for the address with this code: 550 is for good, 450 for now.</summary>
    public void Refuse(string address, int code = 550) => _mailbox.Refusals[address] = code;

    public void Accept(string address) => _mailbox.Refusals.TryRemove(address, out _);

    public void Stop() => Relay.Stop();

    /// <summary>Comes back on the same port.</summary>
    public void Start() => Relay.Resume();

    public async ValueTask DisposeAsync()
    {
        Relay.Dispose();
        await _end.CancelAsync();
        await _serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _end.Dispose();
        _certificate?.Dispose();
    }

    /// <summary>Each reader gets a message of their own: MimeKit parses on first use, and two threads at once corrupt it.</summary>
    private sealed record ReceivedMail(IReadOnlyList<string> To, byte[] Bytes)
    {
        public MimeMessage Open() => MimeMessage.Load(new MemoryStream(Bytes));
    }

    private sealed class Mailbox : IMessageStore, IMailboxFilter
    {
        public ConcurrentQueue<ReceivedMail> Received { get; } = new();

        public ConcurrentDictionary<string, int> Refusals { get; } = new(StringComparer.OrdinalIgnoreCase);

        public Task<SmtpResponse> SaveAsync(
            ISessionContext context, IMessageTransaction transaction, ReadOnlySequence<byte> buffer, CancellationToken cancellationToken)
        {
            Received.Enqueue(new ReceivedMail([.. transaction.To.Select(to => to.AsAddress())], buffer.ToArray()));
            return Task.FromResult(SmtpResponse.Ok);
        }

        public Task<bool> CanAcceptFromAsync(ISessionContext context, IMailbox from, int size, CancellationToken cancellationToken) =>
            Task.FromResult(true);

        public Task<bool> CanDeliverToAsync(ISessionContext context, IMailbox to, IMailbox from, CancellationToken cancellationToken) =>
            Refusals.TryGetValue(to.AsAddress(), out var code)
                ? throw new SmtpResponseException(new SmtpResponse((SmtpReplyCode)code, "mailbox unavailable"))
                : Task.FromResult(true);
    }
}
