using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Definitions;

/// <param name="Revision">Must be passed back when saving. It is 0 when there is no draft; the file is then the latest version's.</param>
/// <param name="BasedOn">The version that the file began from; 0 for a new workflow.</param>
/// <param name="Latest">The latest version's number; 0 when none is published.</param>
public sealed record OpenedDraft(string Key, byte[] File, int Revision, int BasedOn, int Latest, string? EditedBy, DateTimeOffset EditedAt)
{
    public bool IsDraft => Revision > 0;

    /// <summary>True for a draft that began before the latest version was published.</summary>
    [JsonIgnore]
    public bool IsOutdated => BasedOn < Latest;
}

/// <summary>
/// Opens, saves and publishes drafts. Each change names the revision that it is based on, so nobody overwrites another's work unawares.
/// </summary>
[Scoped]
public sealed partial class Drafts(UarDb db, Gate gate, UnitOfWork work, PublishWorkflow publish, AuditLog audit, TimeProvider clock)
{
    /// <summary>The draft, else the latest version.</summary>
    public async Task<OpenedDraft> OpenAsync(string key, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Workflow, key), ct);
        if (await db.WorkflowDrafts.AsNoTracking().SingleOrDefaultAsync(each => each.Key == key, ct) is { } draft)
        {
            return Opened(draft, await LatestAsync(key, ct));
        }

        return await OpenLatestAsync(key, ct);
    }

    /// <summary>The latest version, for a caller who has asked for permission.</summary>
    internal async Task<OpenedDraft> OpenLatestAsync(string key, CancellationToken ct)
    {
        var latest = await db.WorkflowVersions.AsNoTracking().Where(version => version.Key == key)
            .OrderByDescending(version => version.Number).FirstOrDefaultAsync(ct) ?? throw RefusalException.NotFound("workflow");
        return new OpenedDraft(key, latest.File, 0, latest.Number, latest.Number, latest.PublishedBy, latest.PublishedAt);
    }

    /// <param name="expectedRevision">0 to begin a draft.</param>
    public Task<OpenedDraft> SaveAsync(string key, byte[] file, int expectedRevision, CancellationToken ct) =>
        SaveAsync(key, file, expectedRevision, basedOn: null, ct);

    /// <param name="basedOn">The last version that the editor has seen. Null keeps the draft's; a new draft takes the latest.</param>
    public async Task<OpenedDraft> SaveAsync(string key, byte[] file, int expectedRevision, int? basedOn, CancellationToken ct)
    {
        var owner = await gate.RequireAsync(Actions.Publish, new Target(Kinds.Workflow, key), ct);
        if (!KeyPattern().IsMatch(key))
        {
            throw RefusalException.Invalid("key", "A workflow's key is 1 to 64 letters, digits, - and _.");
        }

        WorkflowFiles.Read(file);
        var (saved, latest) = await work.RunAsync(
            async () =>
            {
                var draft = await FindAsync(key, expectedRevision, ct)
                    ?? db.WorkflowDrafts.Add(new WorkflowDraft { Key = key, Closed = true }).Entity;
                var latest = await LatestAsync(key, ct);
                draft.BasedOn = Math.Clamp(basedOn ?? (draft.Closed ? latest : draft.BasedOn), 0, latest);

                // The designer saves every few seconds, so only a new draft or a new editor is audited.
                if (draft.Closed || draft.EditedBy != owner.Username)
                {
                    audit.Record("workflow.drafted", new Target(Kinds.Workflow, key), new { basedOn = draft.BasedOn });
                }

                (draft.File, draft.EditedBy, draft.EditedAt, draft.Closed) = (file, owner.Username, clock.GetUtcNow(), false);
                draft.Touch();
                return (draft, latest);
            },
            ct);
        return Opened(saved, latest);
    }

    public async Task DiscardAsync(string key, int expectedRevision, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Publish, new Target(Kinds.Workflow, key), ct);
        await work.RunAsync(
            async () =>
            {
                var draft = await FindOpenAsync(key, expectedRevision, ct);
                audit.Record("workflow.draft-discarded", new Target(Kinds.Workflow, key), new { editedBy = draft.EditedBy });
                Close(draft);
            },
            ct);
    }

    /// <summary>Makes the draft the next version, unless that would undo a version which its editor has not seen.</summary>
    public async Task<WorkflowVersion> PublishAsync(string key, int expectedRevision, string? note, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Publish, new Target(Kinds.Workflow, key), ct);
        return await work.RunAsync(
            async () =>
            {
                var draft = await FindOpenAsync(key, expectedRevision, ct);
                if (WorkflowFiles.Read(draft.File).Key is var other && other != key)
                {
                    throw RefusalException.Invalid("file", $"The draft's process has the id '{other}', but this workflow is '{key}'.");
                }

                var latest = await LatestAsync(key, ct);
                var version = latest == draft.BasedOn ? await publish.RunAsync(draft.File, note, ct) : null;
                if (version is null || version.Number > draft.BasedOn + 1)
                {
                    throw RefusalException.Conflict("A newer version was published after this draft began.");
                }

                Close(draft);
                return version;
            },
            ct);
    }

    [GeneratedRegex(@"^[A-Za-z0-9_-]{1,64}\z")]
    private static partial Regex KeyPattern();

    private static void Close(WorkflowDraft draft) => (draft.Closed, draft.File) = (true, []);

    private static OpenedDraft Opened(WorkflowDraft draft, int latest) =>
        new(draft.Key, draft.File, draft.Revision, draft.BasedOn, latest, draft.EditedBy, draft.EditedAt);

    private async Task<int> LatestAsync(string key, CancellationToken ct) =>
        await db.WorkflowVersions.Where(version => version.Key == key).MaxAsync(version => (int?)version.Number, ct) ?? 0;

    private async Task<WorkflowDraft> FindOpenAsync(string key, int expectedRevision, CancellationToken ct) =>
        await FindAsync(key, expectedRevision, ct) is { Closed: false } draft ? draft : throw RefusalException.NotFound("draft");

    private async Task<WorkflowDraft?> FindAsync(string key, int expectedRevision, CancellationToken ct)
    {
        var draft = await db.WorkflowDrafts.IgnoreQueryFilters().SingleOrDefaultAsync(each => each.Key == key, ct);
        return draft switch
        {
            { Closed: false } when draft.Revision != expectedRevision =>
                throw RefusalException.Conflict($"{draft.EditedBy} has changed this workflow's draft meanwhile."),
            null or { Closed: true } when expectedRevision != 0 =>
                throw RefusalException.Conflict("This draft has been published or discarded meanwhile."),
            _ => draft,
        };
    }
}
