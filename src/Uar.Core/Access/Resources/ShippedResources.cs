using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Resources;

/// <summary>The resources that the shipped forms name. Their groups follow the settings until an admin edits them.</summary>
[Scoped]
public sealed class ShippedResources(UarDb db, UnitOfWork work, LabGroups groups, ResourceGroups checks, WaitingJobs later)
{
    public const string Campus = "campus-lab";
    public const string Guest = "guest-lab";

    /// <summary>
    /// Adds the shipped resources at start-up, and updates their groups from the settings. It asks the directory only when the settings
    /// have changed, and leaves that to a job if the directory is down.
    /// </summary>
    /// <param name="followSettings">False for a command, whose shell may lack the server's settings for these groups.</param>
    public async Task EnsureAsync(bool followSettings, CancellationToken ct)
    {
        await AddAsync(new LabGroups([], []), ct);
        try
        {
            await (followSettings ? FollowSettingsAsync(ct) : Task.CompletedTask);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Unavailable)
        {
            await work.RunAsync(() => later.Add(new FollowLabGroups()), ct);
        }
    }

    /// <summary>Adds the missing shipped resources with their groups, for an import that may run before the first start.</summary>
    public Task AddMissingAsync(CancellationToken ct) => AddAsync(groups, ct);

    internal Task FollowSettingsAsync(CancellationToken ct) => work.RunAsync(
        async () =>
        {
            foreach (var (key, wanted) in new[] { (Campus, groups.Campus), (Guest, groups.Guest) })
            {
                if (await db.Resources.FindAsync([key], ct) is not { EditedAt: null } stored)
                {
                    continue;
                }

                // Check each list of groups once, even if an import or an earlier release has already stored it.
                if (string.Join('\n', wanted) is var list && await db.NoteFactAsync($"checked-{key}", list, ct) != list)
                {
                    await CheckAsync(wanted, ct);
                }

                if (!stored.Groups.SequenceEqual(wanted))
                {
                    if (await db.Grants.AnyAsync(grant => grant.ResourceKey == key, ct))
                    {
                        later.Add(RegroupGrants.From(stored));
                    }

                    stored.Groups = [.. wanted];
                }
            }
        },
        ct);

    private async Task CheckAsync(IReadOnlyList<string> wanted, CancellationToken ct)
    {
        try
        {
            await checks.CheckAsync(wanted, mayMake: true, ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            throw RefusalException.Invalid("LDAP_GROUP2ADD", $"{refusal.Message} Take it out of LDAP_GROUP2ADD or LDAP_KAMINO_*_GROUP.");
        }
    }

    private Task AddAsync(LabGroups given, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            List<string> reviewers = [Audience.Role(Roles.Director), Audience.Role(Roles.Faculty)];
            Resource[] shipped =
            [
                new()
                {
                    Key = Campus, Name = "Campus lab", Workflow = "internal", Groups = [.. given.Campus],
                    VpnPortal = VpnPortals.Limited, Approvers = [.. reviewers],
                },
                new()
                {
                    Key = Guest, Name = "Guest lab", Workflow = "external", Groups = [.. given.Guest],
                    VpnPortal = VpnPortals.External, Approvers = [.. reviewers], LongestDuration = "P1Y",
                },
            ];
            foreach (var resource in shipped)
            {
                _ = await db.Resources.FindAsync([resource.Key], ct) ?? db.Resources.Add(resource).Entity;
            }
        },
        ct);
}
