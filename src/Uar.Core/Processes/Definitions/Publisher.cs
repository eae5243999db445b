using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Mail.Editing;
using Uar.Core.Processes.Steps;
using Uar.Core.Provisioning.Targets;
using Uar.Workflows.Checking;

namespace Uar.Core.Processes.Definitions;

/// <summary>The one gate through which a file becomes a version.</summary>
[Scoped]
public sealed class Publisher(
    UarDb db,
    UnitOfWork work,
    ActivityCatalog activities,
    TemplateStore templates,
    EndpointNames endpoints,
    WaitingJobs later,
    AuditLog audit,
    TimeProvider clock)
{
    public Vocabulary Vocabulary => VocabularyOf(activities, templates.Names, endpoints);

    public static Vocabulary VocabularyOf(ActivityCatalog activities, IReadOnlySet<string> templates, EndpointNames endpoints) =>
        new(activities.Declarations, templates.Where(TemplateGuide.SuitsWorkflows).ToHashSet())
        {
            Roles = Roles.All,
            Endpoints = endpoints.Granting,
            NoticeEndpoints = endpoints.Notices,
        };

    /// <param name="by">Null for a file of the workflows folder, which never replaces a version that a person published.</param>
    /// <returns>The workflow's latest version. No new one is made for the same bytes.</returns>
    public Task<WorkflowVersion> PublishAsync(byte[] file, string? by, string? note, CancellationToken ct)
    {
        var process = WorkflowFiles.Read(file);
        RequireNone(Checker.Check(process, Vocabulary));
        var hash = Convert.ToHexStringLower(SHA256.HashData(file));
        return work.RunAsync(
            async () =>
            {
                var latest = await db.WorkflowVersions.Where(version => version.Key == process.Key)
                    .OrderByDescending(version => version.Number).FirstOrDefaultAsync(ct);
                if (latest is not null && (latest.Hash == hash || (by is null && latest.PublishedBy is not null)))
                {
                    return latest;
                }

                var next = new WorkflowVersion
                {
                    Key = process.Key,
                    Number = (latest?.Number ?? 0) + 1,
                    File = file,
                    Hash = hash,
                    PublishedAt = clock.GetUtcNow(),
                    PublishedBy = by,
                    Note = note,
                };
                db.WorkflowVersions.Add(next);
                if (NamedPerson.UsernamesIn(process).Count > 0)
                {
                    // A command, or a site that is starting, has no queue running.
                    later.Add(new TieNames(next.Id));
                }
                audit.Record("workflow.published", new Target(Kinds.Workflow, next.Key), new { version = next.Number, hash, note });
                return next;
            },
            ct);
    }

    /// <summary>What speaks against publishing the file. Refuses one that is unreadable.</summary>
    public IReadOnlyList<Finding> Check(byte[] file) => Checker.Check(WorkflowFiles.Read(file), Vocabulary);

    private static void RequireNone(IReadOnlyList<Finding> findings)
    {
        if (findings.Count > 0)
        {
            var lines = findings.Select(finding => $"line {finding.Line}, {finding.Describe()}");
            throw new RefusalException(RefusalKind.Invalid, $"This workflow cannot be published:\n{string.Join('\n', lines)}")
            {
                Details = new Dictionary<string, object?> { ["findings"] = findings },
            };
        }
    }
}
