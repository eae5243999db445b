using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Definitions;

/// <summary>The one gate through which a file becomes a version.</summary>
[Scoped]
public sealed class Publisher(
    UarDb db, UnitOfWork work, WorkflowProof proof, DefinitionStore definitions, WaitingJobs later, AuditLog audit, TimeProvider clock)
{
    private const string Refusal = "This workflow cannot be published:";

    /// <param name="by">
    /// The publisher's username. Null for a file of the workflows folder, which never replaces a version that a person published.
    /// </param>
    /// <returns>The workflow's latest version. No new one is made for the same bytes.</returns>
    public Task<WorkflowVersion> PublishAsync(byte[] file, string? by, string? note, CancellationToken ct) =>
        PublishAsync(file, WorkflowFiles.Read(file), by, note, ct);

    internal Task<WorkflowVersion> PublishAsync(byte[] file, ProcessModel process, string? by, string? note, CancellationToken ct)
    {
        var hash = Convert.ToHexStringLower(SHA256.HashData(file));
        return work.RunAsync(
            async () =>
            {
                var latest = await db.WorkflowVersions.Where(version => version.Key == process.Key)
                    .OrderByDescending(version => version.Number).FirstOrDefaultAsync(ct);
                if (by is null && latest is not null && (latest.Hash == hash || latest.PublishedBy is not null))
                {
                    return latest;
                }

                var served = await proof.ServedByAsync(process, ct);
                await RequireSoundAsync(process, served, forgiven: by is null ? latest : null, ct);
                if (latest?.Hash == hash && latest.RetiredAt is null)
                {
                    return latest;
                }

                var next = db.WorkflowVersions.Add(new WorkflowVersion
                {
                    Key = process.Key,
                    Number = (latest?.Number ?? 0) + 1,
                    File = file,
                    Hash = hash,
                    PublishedAt = clock.GetUtcNow(),
                    PublishedBy = by,
                    Note = note,
                    RetiredAt = by is null ? latest?.RetiredAt : null,
                }).Entity;
                if (NamedPerson.UsernamesIn(process).Count > 0)
                {
                    // Stored for the next sweep, as no queue runs in a command or during start-up.
                    later.Add(new TieNames(next.Id));
                }

                // Forces a conflict with a concurrent policy change, which was checked only against the previous version.
                served.ForEach(resource => resource.Touch());
                if (latest is null || ResourceForm.Of(WorkflowFiles.Read(latest.File)).NamedKey != ResourceForm.Of(process).NamedKey)
                {
                    await OfferAsync(process, ct);
                }

                audit.Record("workflow.published", new Target(Kinds.Workflow, next.Key), new { version = next.Number, hash, note });
                return next;
            },
            ct);
    }

    /// <summary>
    /// Makes a workflow that names one resource that resource's form, unless its present form names it too. A resource that has no form and
    /// approves automatically is left for an admin to open.
    /// </summary>
    internal async Task OfferAsync(ProcessModel process, CancellationToken ct)
    {
        if (!ResourceForm.IsOpenToAll(process) || ResourceForm.Of(process).NamedKey is not { } key
            || await db.Resources.FindAsync([key], ct) is not { } resource || resource.Workflow == process.Key
            || (resource.Workflow is null && (resource.ApprovesAutomatically || resource.Policy.Automatic.Count > 0))
            || (await ResourceForm.AllAsync(definitions, ct)).Any(form => form.Process.Key == resource.Workflow && form.NamedKey == key))
        {
            return;
        }

        audit.Record("resource.changed", new Target(Kinds.Resource, key), new { workflow = process.Key }, new { resource.Workflow });
        resource.Workflow = process.Key;
    }

    /// <param name="forgiven">At start-up, the version in use. Findings that it has too do not stop the start.</param>
    private async Task RequireSoundAsync(ProcessModel process, List<Resource> served, WorkflowVersion? forgiven, CancellationToken ct)
    {
        var findings = await proof.CheckAsync(process, served, ct);
        if (findings.Count > 0 && forgiven is not null)
        {
            var known = (await proof.CheckAsync(WorkflowFiles.Read(forgiven.File), served, ct)).ToList();
            findings = [.. findings.Where(finding => !known.Exists(finding.IsLike))];
        }

        WorkflowProof.RequireNone(findings, Refusal);
    }
}
