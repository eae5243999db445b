using System.Text;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Forms;

/// <param name="Sender">Names the browser and its session.</param>
/// <param name="Form">Differs for each time that a page is drawn, and for each address and value that is posted from it.</param>
public sealed record FormKey(string Sender, string Form)
{
    public string Hash => Secrets.Hash($"{Sender}\n{Form}");
}

/// <param name="Location">Where the browser was sent.</param>
/// <param name="Html">The page that it finds there, if the post ended in one of its own, such as a preview.</param>
public sealed record FormAnswer(string Location, string? Notice, string? Html = null);

[Scoped]
public sealed class SentForms(UarDb db, UnitOfWork work, IDataProtectionProvider keys, TimeProvider clock)
{
    private const int MostKept = 50;

    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(1);

    public async Task<FormAnswer?> FindAsync(FormKey key, CancellationToken ct)
    {
        var (hash, now) = (key.Hash, clock.GetUtcNow());
        return await db.SentForms.Where(sent => sent.Hash == hash && sent.ExpiresAt > now).Select(sent => sent.Answer)
            .FirstOrDefaultAsync(ct) is { } answer
            ? StoredJson.Read<FormAnswer>(Encoding.UTF8.GetString(ProtectorOf(key).Unprotect(answer)))
            : null;
    }

    /// <summary>The caller holds the form's lock. Only a sender's latest answers are kept, since a preview can be large.</summary>
    public Task KeepAsync(FormKey key, FormAnswer answer, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (hash, sender) = (key.Hash, Secrets.Hash(key.Sender));
            var dropped = await db.SentForms.Where(sent => sent.SenderHash == sender).OrderByDescending(sent => sent.ExpiresAt)
                .Select(sent => sent.Hash).Skip(MostKept - 1).Concat(db.SentForms.Where(sent => sent.Hash == hash).Select(sent => sent.Hash))
                .ToListAsync(ct);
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
