using System.Buffers;
using System.Collections.Concurrent;
using System.Net;
using System.Text.RegularExpressions;
using MimeKit;
using SmtpServer;
using SmtpServer.ComponentModel;
using SmtpServer.Protocol;
using SmtpServer.Storage;
using Uar.Tests.Support;

namespace Uar.Benchmarks.Speed;

/// <summary>A real SMTP server that counts its mail. It reads a mail only while someone waits for a link.</summary>
internal sealed partial class MailSink : IMessageStore, IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<(string Person, string Path), TaskCompletionSource<string>> _awaited = new();
    private readonly CancellationTokenSource _end = new();
    private readonly Task _serving;
    private int _received;

    public MailSink()
    {
        var parts = new ServiceProvider();
        parts.Add(this);
        var options = new SmtpServerOptionsBuilder().ServerName("mail.example.edu")
            .Endpoint(endpoint => endpoint.Endpoint(new IPEndPoint(IPAddress.Loopback, Port)).SessionTimeout(TimeSpan.FromHours(1)));
        _serving = new SmtpServer.SmtpServer(options.Build(), parts).StartAsync(_end.Token);
    }

    public int Port { get; } = FreePort.Next();

    public int Received => Volatile.Read(ref _received);

    /// <summary>The token of the next link to that path, in a mail to or about the person. Call it before causing the mail.</summary>
    public Task<string> TokenAsync(string person, string path) =>
        (_awaited[(person, path)] = new(TaskCreationOptions.RunContinuationsAsynchronously)).Task.WaitAsync(Patience);

    public async Task<SmtpResponse> SaveAsync(
        ISessionContext context, IMessageTransaction transaction, ReadOnlySequence<byte> buffer, CancellationToken cancellationToken)
    {
        Interlocked.Increment(ref _received);
        if (!_awaited.IsEmpty)
        {
            using var bytes = new MemoryStream(buffer.ToArray());
            using var mail = await MimeMessage.LoadAsync(bytes, cancellationToken);
            var text = $"{transaction.To[0].User}\n{mail.TextBody}";
            var link = Link().Match(text);
            if (_awaited.TryRemove((Person().Match(text).Value, link.Groups["path"].Value), out var waiter))
            {
                waiter.SetResult(link.Groups["token"].Value);
            }
        }

        return SmtpResponse.Ok;
    }

    public async ValueTask DisposeAsync()
    {
        await _end.CancelAsync();
        await _serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _end.Dispose();
    }

    [GeneratedRegex(@"//[^/]+(?<path>[a-z/]+)\?token=(?<token>\w+)")]
    private static partial Regex Link();

    [GeneratedRegex(@"person\d+")]
    private static partial Regex Person();
}
