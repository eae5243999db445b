using System.Text;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Forms;

/// <param name="Sender">Names the browser and its session.</param>
/// <param name="Form">Identifies one submission: it differs for each rendering of the page, and for each URL and value posted.</param>
public sealed record FormKey(string Sender, string Form)
{
    public string Hash => Secrets.Hash($"{Sender}\n{Form}");
}

/// <param name="Location">The URL to which the browser was redirected.</param>
/// <param name="Html">The page to show at that URL, if the post rendered one, such as a preview.</param>
public sealed record FormAnswer(string Location, string? Notice, string? Html = null);

[Scoped]
public sealed class SentForms(UarDb db, UnitOfWork work, IDataProtectionProvider keys, TimeProvider clock)
{
    private const int MostKept = 50;

    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(1);

    private static readonly CompiledQuery<string, DateTimeOffset, byte[]> AnswerTo = new((db, hash, now) =>
        db.SentForms.Where(sent => sent.Hash == hash && sent.ExpiresAt > now).Select(sent => sent.Answer));

    private static readonly CompiledQuery<string, string, string> Displaced = new((db, sender, hash) =>
        db.SentForms.Where(sent => sent.SenderHash == sender).OrderByDescending(sent => sent.ExpiresAt).Select(sent => sent.Hash)
            .Skip(MostKept - 1).Concat(db.SentForms.Where(sent => sent.Hash == hash).Select(sent => sent.Hash)));

    public async Task<FormAnswer?> FindAsync(FormKey key, CancellationToken ct) =>
        await AnswerTo.ListAsync(db, key.Hash, clock.GetUtcNow(), ct) is [var answer]
            ? StoredJson.Read<FormAnswer>(Encoding.UTF8.GetString(ProtectorOf(key).Unprotect(answer)))
            : null;

    /// <summary>
    /// Saves the response; the caller must hold the form's lock. Only a sender's latest are kept, as previews can be large.
    /// </summary>
    public Task KeepAsync(FormKey key, FormAnswer answer, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (hash, sender) = (key.Hash, Secrets.Hash(key.Sender));
            var dropped = await Displaced.ListAsync(db, sender, hash, ct);
            await (dropped is [] ? Task.CompletedTask : db.SentForms.Where(sent => dropped.Contains(sent.Hash)).ExecuteDeleteAsync(ct));
            db.SentForms.Add(new SentForm
            {
                Hash = hash,
                SenderHash = sender,
                Answer = ProtectorOf(key).Protect(Encoding.UTF8.GetBytes(StoredJson.Write(answer))),
                ExpiresAt = clock.GetUtcNow() + Lifetime,
            });
        },
        ct);

    private IDataProtector ProtectorOf(FormKey key) => keys.CreateProtector(nameof(SentForm), key.Sender, key.Form);
}
