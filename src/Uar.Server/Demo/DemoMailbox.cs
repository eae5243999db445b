using System.Text.Json;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Server.Hosting;

namespace Uar.Server.Demo;

/// <param name="Id">The id of this copy. A mail that is sent again gets another.</param>
public sealed record DemoMail(string Id, DateTimeOffset At, string To, string Subject, string Text, string Html);

/// <summary>Keeps the newest mail instead of sending it, a line each in a file of the data folder.</summary>
public sealed class DemoMailbox : IMailTransport
{
    public const int Capacity = 2000;

    private const string FileName = "mailbox.jsonl";

    private readonly DataFolder _data;
    private readonly TimeProvider _clock;
    private readonly Lock _using = new();
    private readonly Queue<DemoMail> _mails;
    private int _appended;

    public DemoMailbox(DataFolder data, TimeProvider clock)
    {
        (_data, _clock) = (data, clock);
        _mails = new((data.Read(FileName) ?? "").Split('\n').Select(Parse).OfType<DemoMail>().TakeLast(Capacity));
        Rewrite();
    }

    /// <summary>Oldest first.</summary>
    /// <param name="to">One recipient; null or empty for all.</param>
    public IReadOnlyList<DemoMail> Read(string? to = null)
    {
        to = to?.Trim();
        lock (_using)
        {
            return [.. _mails.Where(mail => string.IsNullOrEmpty(to) || mail.To.Equals(to, StringComparison.OrdinalIgnoreCase))];
        }
    }

    public Task SendAsync(ComposedMail mail, CancellationToken ct)
    {
        var kept = new DemoMail(Ids.New(), _clock.GetUtcNow(), mail.To, mail.Subject, mail.Text, mail.Html);
        lock (_using)
        {
            File.AppendAllText(_data.PathOf(FileName), Line(kept));
            _mails.Enqueue(kept);
            if (_mails.Count > Capacity)
            {
                _mails.Dequeue();
            }

            if (++_appended == Capacity)
            {
                Rewrite();
            }
        }

        return Task.CompletedTask;
    }

    public Task CheckAsync(CancellationToken ct) => Task.CompletedTask;

    private static string Line(DemoMail mail) => StoredJson.Write(mail) + "\n";

    private static DemoMail? Parse(string line)
    {
        try
        {
            return line.Length == 0 ? null : StoredJson.Read<DemoMail>(line);
        }
        catch (JsonException)
        {
            // A line that a crash cut short. The job queue will send its mail again.
            return null;
        }
    }

    private void Rewrite()
    {
        _data.Write(FileName, string.Concat(_mails.Select(Line)));
        _appended = 0;
    }
}
