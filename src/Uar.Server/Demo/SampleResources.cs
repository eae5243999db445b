using Uar.Core.Access.Resources;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Server.Settings;

namespace Uar.Server.Demo;

/// <summary>Gives the forms that need a sign-in something to offer. A real site's admins add their own resources.</summary>
internal sealed class SampleResources(UarDb db, UnitOfWork work, IDirectoryChanges changes, ServerSettings settings)
{
    public async Task EnsureAsync(CancellationToken ct)
    {
        var folder = settings.Ldap is { } ldap ? ldap.GroupSearchBase ?? ldap.AccountFolder : BuiltInNames.Groups;
        Resource[] samples =
        [
            new()
            {
                Key = "research-cluster", Name = "Research cluster", Workflow = "sponsored", LongestDuration = "P1Y",
                Description = "Compute nodes and project storage, a term at a time, with a sponsor.",
                Groups = [$"CN=cluster-{{{{ term.key }}}},{folder}"], Approvers = [Audience.Role(Roles.Sponsor)],
            },
            new()
            {
                Key = "prod-read", Name = "Production, read only", Workflow = "temporary", LongestDuration = "PT24H",
                Description = "Read production logs and databases, for some hours.",
                Groups = [$"CN=prod-read,{folder}"], Approvers = [Audience.Role(Roles.Approver)],
            },
        ];
        foreach (var sample in samples)
        {
            if (await db.Resources.FindAsync([sample.Key], ct) is not null)
            {
                continue;
            }

            foreach (var group in sample.Groups.Where(group => !group.Contains('{')))
            {
                await changes.EnsureGroupAsync(group, ct);
            }

            await work.RunAsync(async () => await db.Resources.FindAsync([sample.Key], ct) ?? db.Resources.Add(sample).Entity, ct);
        }
    }
}
