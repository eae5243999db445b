using System.Buffers;
using System.Security.Cryptography;
using System.Text;
using Uar.Core.Platform.Audit;

namespace Uar.Core.Insight.Evidence;

/// <summary>
/// Forwards a zip file to the output, and signs every byte of it. The signature is the zip's trailing comment, so any program still opens
/// the file. Exported files must keep verifying, so what is signed must not change.
/// </summary>
public sealed class SignedZipStream(Stream output) : Stream
{
    private const int SendFrom = 64 * 1024;

    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private readonly ArrayBufferWriter<byte> _held = new();

    /// <summary>The comment to give the zip. It is held back, and the signature is sent in its place.</summary>
    public static string Placeholder { get; } = new(' ', AuditKeys.HashLength);

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <returns>Why the file does not verify, or null if this site made it and no byte has changed.</returns>
    public static async Task<string?> FaultOfAsync(Stream file, AuditKeys keys, CancellationToken ct)
    {
        await using var signed = new SignedZipStream(Null);
        await file.CopyToAsync(signed, ct);
        var (digest, signature) = await signed.FinishAsync(ct);
        return keys.IsSignatureOfFile(digest, signature) ? null
            : keys.IsForeign(signature) ? "It was changed, or made by a site with another secret."
            : "It was changed after it was made, or is no evidence file of Uar.";
    }

    public async Task SignAsync(AuditKeys keys, CancellationToken ct) =>
        await output.WriteAsync(Encoding.ASCII.GetBytes(keys.SignatureOfFile((await FinishAsync(ct)).Digest)), ct);

    /// <summary>The web server allows no synchronous write, so these bytes are buffered until the next asynchronous one.</summary>
    public override void Write(byte[] buffer, int offset, int count) => _held.Write(buffer.AsSpan(offset, count));

    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        WriteAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        _held.Write(buffer.Span);
        await (_held.WrittenCount < SendFrom ? Task.CompletedTask : SendAsync(cancellationToken));
    }

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _hash.Dispose();
        base.Dispose(disposing);
    }

    private async Task<(string Digest, string Comment)> FinishAsync(CancellationToken ct)
    {
        await SendAsync(ct);
        return (Convert.ToHexStringLower(_hash.GetCurrentHash()), Encoding.Latin1.GetString(_held.WrittenSpan));
    }

    /// <summary>Hashes and sends the buffer, except for its last bytes, which may turn out to be the zip's comment.</summary>
    private async Task SendAsync(CancellationToken ct)
    {
        var ready = _held.WrittenMemory[..Math.Max(0, _held.WrittenCount - Placeholder.Length)];
        var rest = _held.WrittenSpan[ready.Length..].ToArray();
        _hash.AppendData(ready.Span);
        await output.WriteAsync(ready, ct);
        _held.ResetWrittenCount();
        _held.Write(rest);
    }
}
