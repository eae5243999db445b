using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.People.ApiClients;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Instances;
using Uar.Workflows.Checking;
using Uar.Workflows.Expressions;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Definitions;

/// <summary>
/// The part of a workflow's check that needs the directory: whether the people, groups and resources that it names exist.
/// </summary>
[Scoped]
public sealed class SiteNames(UarDb db, IDirectory directory, AudienceMembers members, Headcount headcount)
{
    private readonly Dictionary<string, IReadOnlySet<string>?> _counted = [];

    /// <summary>The approver entries that are written literally in the workflow, without Liquid.</summary>
    public static IEnumerable<string> AskedIn(ProcessModel process) =>
        process.Nodes.OfType<TaskNode>().SelectMany(task => Plain(task.Approvers)).Distinct();

    /// <summary>The workflow's approver entries whose people are all approvers of the resource, or admins.</summary>
    public async Task<List<string>> AmongApproversAsync(ProcessModel process, Resource resource, CancellationToken ct)
    {
        var among = new List<string>();
        foreach (var entry in AskedIn(process).Where(entry => entry == Who.Owners || Audience.Parse(entry) is not null))
        {
            var audience = await TiedAsync(entry, process, ct);
            if (resource.ApproversInEffect.Contains(audience)
                || (await CountAsync([Who.Resource, Audience.Role(Roles.Admin)], resource, ct)
                    ?? await CountAsync([Who.Resource], resource, ct))
                    is not { } approvers
                || (await CountAsync([audience], resource, ct) is { Count: > 0 } asked && asked.IsSubsetOf(approvers)))
            {
                among.Add(entry);
            }
        }

        return among;
    }

    public async Task<List<Finding>> CheckAsync(ProcessModel process, IReadOnlyList<Resource> resources, CancellationToken ct)
    {
        var findings = new List<Finding>();
        foreach (var task in process.Nodes.OfType<TaskNode>())
        {
            if ((await UnknownAsync(task, process, ct) ?? await TooFewAsync(task, process, resources, ct)) is { } fault)
            {
                findings.Add(
                    new Finding(RuleNames.BadInput, task.Id, $"'{task.Name ?? task.Id}' {fault}.") { Line = task.Line }.WithPath(process));
            }
        }

        foreach (var (flow, path, text) in Variables.ComparedIn(process))
        {
            var fault = path switch
            {
                Variables.Groups =>
                    await HasGroupAsync(text, ct) ? null : $"The directory has no group with exactly the name or DN '{text}'",
                _ when Variables.NamingTheResource(process).Contains(path) && !await IsResourceAsync(text, ct) =>
                    $"No resource has the key '{text}'",
                _ => null,
            };
            if (fault is not null)
            {
                var message = $"The flow '{flow.Name ?? flow.Id}' has a fault in its condition. {fault}.";
                findings.Add(new Finding(RuleNames.BadExpression, flow.Id, message) { Line = flow.Line }.WithPath(process));
            }
        }

        return findings;
    }

    private static string[] Plain(string? input) => input?.Contains('{') == true ? [] : Who.Split(input);

    private Task<bool> IsResourceAsync(string key, CancellationToken ct) => db.Resources.AnyAsync(resource => resource.Key == key, ct);

    private async Task<bool> HasGroupAsync(string text, CancellationToken ct) =>
        (await directory.FindGroupsByNameAsync(DistinguishedName.Parts(text).Count > 1 ? DistinguishedName.CommonName(text) : text, ct))
            .Any(group => RunExpressions.SpellingsOf(group.Dn).Contains(text));

    private async Task<string?> UnknownAsync(TaskNode task, ProcessModel process, CancellationToken ct)
    {
        foreach (var entry in Plain(task.Approvers).Concat(Plain(task.Inputs.GetValueOrDefault("to"))))
        {
            var fault = Audience.Split(await TiedAsync(entry, process, ct)) switch
            {
                ("user", [_, ..] name) when await members.NamedAsync(name, ct) is null => "the directory has no such user who can sign in",
                ("group", [_, ..] dn) when await directory.FindGroupAsync(dn, ct) is null => "the directory has no such group",
                ("holds", [_, ..] key) when !await IsResourceAsync(key, ct) => "there is no such resource",
                _ => null,
            };
            if (fault is not null)
            {
                return $"names '{entry}', but {fault}";
            }
        }

        return null;
    }

    private async Task<string?> TooFewAsync(TaskNode task, ProcessModel process, IReadOnlyList<Resource> resources, CancellationToken ct)
    {
        if (!int.TryParse(task.Inputs.GetValueOrDefault("quorum"), CultureInfo.InvariantCulture, out var quorum) || quorum < 2
            || Plain(task.Approvers) is not [_, ..] entries)
        {
            return null;
        }

        var audiences = new List<string>();
        foreach (var entry in entries)
        {
            audiences.Add(await TiedAsync(entry, process, ct));
        }

        foreach (var resource in resources.DefaultIfEmpty())
        {
            var stage = Who.StageIn(task.Approvers);
            var asked = stage is null ? audiences : resource?.Policy.FindStage(stage)?.Approvers ?? [Who.Resource];
            if (await CountAsync(asked, resource, ct) is { } people && people.Count < quorum)
            {
                return $"needs {quorum} approvals, but only {people.Count} can approve there{(resource is null ? "" : $" for {resource.Name}")}";
            }
        }

        return null;
    }

    /// <summary>
    /// Resolves an entry to an audience. A username from the latest version keeps its person, even after a rename or a handover.
    /// </summary>
    private async Task<string> TiedAsync(string entry, ProcessModel process, CancellationToken ct)
    {
        var audience = Audience.Parse(entry) ?? entry;
        var latest = db.WorkflowVersions.Where(version => version.Key == process.Key).OrderByDescending(version => version.Number);
        return Audience.UsernameIn(audience) is { } username
            && await db.NamedPeople.Where(
                each => each.Username == username && each.VersionId == latest.Select(version => version.Id).First())
                .Select(each => each.PersonId).FirstOrDefaultAsync(ct) is { } id
            ? Audience.Person(id)
            : audience;
    }

    /// <summary>Finds the people in the entries. The result is cached, as many resources have the same approvers.</summary>
    private async Task<IReadOnlySet<string>?> CountAsync(IReadOnlyList<string> entries, Resource? resource, CancellationToken ct)
    {
        var key = string.Join('\n', [.. entries, "", .. resource?.ApproversInEffect ?? [], "", .. resource?.Owners ?? []]);
        return _counted.TryGetValue(key, out var people) ? people : _counted[key] = await headcount.OfAsync(entries, resource, ct);
    }
}
