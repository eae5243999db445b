using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Definitions;

/// <summary>The person whom a <c>user:NAME</c> in a workflow version refers to.</summary>
[PrimaryKey(nameof(VersionId), nameof(Username))]
[Index(nameof(PersonId))]
public sealed class NamedPerson
{
    public required string VersionId { get; init; }

    public required string Username { get; init; }

    public required string PersonId { get; set; }

    /// <summary>
    /// The usernames that are written literally in the diagram. Liquid expressions are left out, as they differ from run to run.
    /// </summary>
    public static IReadOnlyList<string> UsernamesIn(ProcessModel process) =>
    [
        .. process.Nodes.OfType<TaskNode>().SelectMany(node => node.Inputs).Where(input => input.Key is "approvers" or "to")
            .SelectMany(input => input.Value.Split(';')).Where(entry => !entry.Contains('{'))
            .Select(entry => Audience.UsernameIn(Audience.Parse(entry) ?? "")).OfType<string>().Distinct(),
    ];
}
