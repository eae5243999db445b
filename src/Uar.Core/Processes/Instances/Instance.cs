using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Semantics;

namespace Uar.Core.Processes.Instances;

/// <summary>One run of one workflow version. Its revision decides every race between answers, timers and steps.</summary>
[Index(nameof(RequestId))]
[Index(nameof(GrantId))]
[Index(nameof(StartedAt), nameof(Id))]
[Index(nameof(VersionId), nameof(StartedAt))]
[Index(nameof(EndedAt), nameof(StartedAt))]
public sealed class Instance : Revised
{
    public string Id { get; init; } = Ids.New();

    public required string VersionId { get; set; }

    public WorkflowVersion? Version { get; init; }

    public required string RequestId { get; init; }

    public Request? Request { get; init; }

    /// <summary>Set when the instance accompanies the request's grant. The request's own instance has none.</summary>
    public string? GrantId { get; init; }

    public string StateJson { get; private set; } = "{}";

    public required DateTimeOffset StartedAt { get; init; }

    public DateTimeOffset? EndedAt { get; set; }

    [NotMapped]
    public RunState State
    {
        get => StoredJson.Read<RunState>(StateJson);
        set => StateJson = StoredJson.Write(value);
    }
}
