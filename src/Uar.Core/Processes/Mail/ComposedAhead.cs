using Microsoft.Extensions.Caching.Memory;
using Uar.Core.Platform.Mail;

namespace Uar.Core.Processes.Mail;

/// <summary>
/// Mails that were composed in the step that queued them, until their jobs run. They hold tokens, so they stay in memory. A job that
/// finds none, as after a crash, a failure or a long wait, composes its mail again with new links.
/// </summary>
public sealed class ComposedAhead : IDisposable
{
    private const int Most = 1000;
    private static readonly TimeSpan Fresh = TimeSpan.FromSeconds(10);

    private readonly MemoryCache _mails = new(new MemoryCacheOptions { SizeLimit = Most, ExpirationScanFrequency = Fresh });

    public bool IsFull => _mails.Count >= Most;

    public void Keep(string jobId, ComposedMail mail) =>
        _mails.Set(jobId, mail, new MemoryCacheEntryOptions { Size = 1, AbsoluteExpirationRelativeToNow = Fresh });

    public ComposedMail? Take(string jobId)
    {
        var mail = _mails.Get<ComposedMail>(jobId);
        _mails.Remove(jobId);
        return mail;
    }

    public void Dispose() => _mails.Dispose();
}
