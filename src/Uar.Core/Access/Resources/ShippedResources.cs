using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Resources;

/// <summary>The resources that the shipped forms name. Their groups follow the settings until an admin edits them.</summary>
[Scoped]
public sealed class ShippedResources(UarDb db, UnitOfWork work, LabGroups groups)
{
    public const string Campus = "campus-lab";
    public const string Guest = "guest-lab";

    public Task EnsureAsync(CancellationToken ct) => StoreAsync(followSettings: true, ct);

    /// <summary>For commands, whose shell may lack the settings that the server gave the groups from.</summary>
    public Task AddMissingAsync(CancellationToken ct) => StoreAsync(followSettings: false, ct);

    private Task StoreAsync(bool followSettings, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            List<string> reviewers = [Audience.Role(Roles.Director), Audience.Role(Roles.Faculty)];
            Resource[] shipped =
            [
                new()
                {
                    Key = Campus, Name = "Campus lab", Workflow = "internal", Groups = [.. groups.Campus],
                    VpnPortal = VpnPortals.Limited, Approvers = [.. reviewers],
                },
                new()
                {
                    Key = Guest, Name = "Guest lab", Workflow = "external", Groups = [.. groups.Guest],
                    VpnPortal = VpnPortals.External, Approvers = [.. reviewers], LongestDuration = "P1Y",
                },
            ];
            foreach (var resource in shipped)
            {
                var stored = await db.Resources.FindAsync([resource.Key], ct) ?? db.Resources.Add(resource).Entity;
                if (followSettings && stored.EditedAt is null)
                {
                    stored.Groups = resource.Groups;
                }
            }
        },
        ct);
}
