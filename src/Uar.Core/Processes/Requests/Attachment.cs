using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Requests;

/// <summary>A file as a form has sent it.</summary>
public sealed record Upload(string Field, string Name, long Length, Func<Stream> Open);

/// <summary>The file that answers one field of a request. The answer itself is its name.</summary>
[PrimaryKey(nameof(RequestId), nameof(Field))]
public sealed record Attachment(string RequestId, string Field, string Name, string ContentType, byte[] Bytes)
{
    public const string Accepted = ".pdf,.png,.jpg,.jpeg";

    private const int LongestName = 100;

    /// <summary>Reads an upload. Its type is detected from its first bytes, and its name gets the matching extension.</summary>
    /// <exception cref="RefusalException">The file is empty, too large, or of another type.</exception>
    internal static async Task<Attachment> ReadAsync(FormField field, Upload upload, CancellationToken ct)
    {
        if (upload.Length > FormValidator.MostBytes(field))
        {
            var size = Math.Ceiling(upload.Length * 10.0 / FormValidator.Megabyte) / 10;
            var fault = FormattableString.Invariant(
                $"Choose a file of at most {FormValidator.MostMegabytes(field)} MB; this has {size} MB.");
            throw RefusalException.Invalid(field.Name, fault);
        }

        var bytes = new byte[upload.Length];
        await using var stream = upload.Open();
        await stream.ReadExactlyAsync(bytes, ct);
        var (ending, type) = bytes switch
        {
            [] => throw RefusalException.Invalid(field.Name, "This file is empty."),
            [0x89, 0x50, 0x4E, 0x47, ..] => ("png", "image/png"),
            [0xFF, 0xD8, 0xFF, ..] => ("jpg", "image/jpeg"),

            // Scanners may write something before a PDF's header, so it is looked for in the first kilobyte, as PDF readers do.
            _ when bytes.AsSpan(0, Math.Min(bytes.Length, 1024)).IndexOf("%PDF-"u8) >= 0 => ("pdf", "application/pdf"),
            _ => throw RefusalException.Invalid(
                field.Name, "This is no PDF, PNG or JPEG file. Save it as one of these, and choose it again."),
        };
        var stem = Path.GetFileNameWithoutExtension(upload.Name.Replace('\\', '/')).Normalize()
            .Select(each => char.IsLetterOrDigit(each) || each is ' ' or '-' or '.' or '(' or ')' ? each : '_').Take(LongestName);
        var name = string.Concat(stem).Trim(' ', '.');
        return new Attachment(RequestId: "", field.Name, $"{(name == "" ? field.Name : name)}.{ending}", type, bytes);
    }
}

[Scoped]
public sealed class DownloadAttachment(UarDb db, RequestAccess access)
{
    public async Task<Attachment> RunAsync(string requestId, string field, CancellationToken ct)
    {
        await access.OpenAsync(requestId, Actions.View, ct);
        return await db.Attachments.AsNoTracking().SingleOrDefaultAsync(each => each.RequestId == requestId && each.Field == field, ct)
            ?? throw RefusalException.NotFound("file");
    }
}
