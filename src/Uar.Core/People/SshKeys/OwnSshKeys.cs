using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.SshKeys;

public sealed record SshKeyView(string Id, string Type, string Fingerprint, string? Comment, DateTimeOffset AddedAt)
{
    public static SshKeyView Of(SshKey key) => new(key.Id, key.Key.Split(' ')[0], key.Fingerprint, key.Comment, key.AddedAt);
}

/// <summary>The caller's SSH keys. Nobody can add one for someone else.</summary>
[Scoped]
public sealed class OwnSshKeys(
    UarDb db, UnitOfWork work, Gate gate, PersonStore persons, DomainEvents events, AuditLog audit, TimeProvider clock)
{
    public const int Most = 10;

    public async Task<Paged<SshKeyView>> ListAsync(CancellationToken ct)
    {
        var keys = await KeysOfAsync(await CallerAsync(Actions.View, ct), ct);
        return new(keys.ConvertAll(SshKeyView.Of), keys.Count);
    }

    public Task<SshKeyView> AddAsync(string? typed, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var person = await CallerAsync(Actions.ChangeKeys, ct);
            var (read, keys) = (SshKeyText.Read(typed), await KeysOfAsync(person, ct));
            if (keys.Find(known => known.Key == read.Key) is { } same)
            {
                return SshKeyView.Of(same);
            }

            if (keys.Count >= Most)
            {
                throw RefusalException.Invalid(SshKeyText.Field, $"You can have {Most} keys. Remove one first.");
            }

            var key = db.SshKeys.Add(new SshKey
            {
                PersonId = person.Id,
                Key = read.Key,
                Fingerprint = read.Fingerprint,
                Comment = read.Comment,
                AddedAt = clock.GetUtcNow(),
            }).Entity;
            if (person.Email is { } address)
            {
                work.Enqueue(new OutgoingMail(address, "ssh-key-added") { Values = { ["fingerprint"] = key.Fingerprint } });
            }

            await NoteAsync("ssh_key.added", person, key, ct);
            return SshKeyView.Of(key);
        },
        ct);

    public Task RemoveAsync(string? id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var person = await CallerAsync(Actions.ChangeKeys, ct);
            var key = (await KeysOfAsync(person, ct)).Find(each => each.Id == id) ?? throw RefusalException.NotFound("key");
            await NoteAsync("ssh_key.removed", person, db.SshKeys.Remove(key).Entity, ct);
        },
        ct);

    private async Task<Person> CallerAsync(string action, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        await gate.RequireAsync(action, new Target(Kinds.Account, principal.Username, Facts.Own), ct);
        return await persons.GetAsync(principal.DirectoryId, ct);
    }

    private Task<List<SshKey>> KeysOfAsync(Person person, CancellationToken ct) =>
        db.SshKeys.Among(key => key.PersonId, [.. person.AllIds]).OrderBy(key => key.AddedAt).ToListAsync(ct);

    private Task NoteAsync(string type, Person person, SshKey key, CancellationToken ct)
    {
        person.Touch();
        audit.Record(type, person.Target, new { person.Username, key.Fingerprint });
        return events.PublishAsync(new SshKeysChanged(person), ct);
    }
}
