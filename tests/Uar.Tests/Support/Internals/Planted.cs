using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Provisioning.Reconciliation;

namespace Uar.Tests.Support.Internals;

/// <summary>Writes states straight into the database: those that no user can make, or only by winning a race or waiting long.</summary>
internal static class Planted
{
    /// <summary>Uar has bound the account, but never given it anything.</summary>
    public static Task AccountWithoutGrantsAsync(TestSite site, TestAccount account) => AddAsync(site, new Account
    {
        DirectoryId = account.Id,
        Username = account.Username,
        Name = account.Name,
        Origin = AccountOrigin.Linked,
        CreatedAt = site.Clock.GetUtcNow(),
    });

    /// <summary>Makes the resource's only approver a name that an upgrade could not tie to anybody.</summary>
    /// <returns>The unknown person's id.</returns>
    public static Task<string> UnknownApproverAsync(TestSite site, string resource, string username) => site.InScopeAsync(async services =>
    {
        var (db, unknown) = (services.GetRequiredService<UarDb>(), services.GetRequiredService<PersonStore>().AddUnknown(username));
        (await db.Resources.FindAsync(resource))!.Approvers = [Audience.Person(unknown.Id)];
        await db.SaveChangesAsync();
        return unknown.Id;
    });

    /// <summary>As if the demo had not added it. An admin can only retire a resource that a diagram names.</summary>
    public static Task MissingResourceAsync(TestSite site, string key) =>
        site.DbAsync(db => db.Resources.Where(resource => resource.Key == key).ExecuteDeleteAsync());

    /// <summary>Puts a lifecycle action back to where it waits for a second admin.</summary>
    public static Task PendingActionAsync(TestSite site, string id) => site.DbAsync(async db =>
    {
        var action = await db.LifecycleActions.Include(each => each.Batch).SingleAsync(each => each.Id == id);
        (action.State, action.Batch.State, action.Batch.IsResting) = (BatchRowState.Held, BatchState.Held, true);
        return await db.SaveChangesAsync();
    });

    /// <summary>Lets these VPN imports expire, and no other import of a shared site.</summary>
    public static Task ExpiredVpnImportsAsync(TestSite site, params string[] ids)
    {
        var yesterday = site.Clock.GetUtcNow().AddDays(-1);
        return site.DbAsync(db => db.VpnImports.Where(import => ids.Contains(import.Id))
            .ExecuteUpdateAsync(set => set.SetProperty(import => import.ExpiresAt, yesterday)));
    }

    /// <summary>An extra member of prod-read, whose removal waits for an admin or has been made.</summary>
    /// <returns>The drift's id.</returns>
    public static async Task<string> ExtraMemberAsync(TestSite site, string username, bool removed = false)
    {
        var drift = new Drift
        {
            Target = "directory",
            Group = DistinguishedName.Normalize(BuiltInNames.Group("prod-read")),
            GroupName = "prod-read",
            Resources = ["prod-read"],
            DirectoryId = (await new TestDirectory(site).FindAsync(username))?.Id ?? username,
            Member = (await new TestDirectory(site).FindAsync(username))?.Id ?? username,
            Username = username,
            Name = username,
            State = removed ? DriftState.Removed : DriftState.Held,
            FirstSeenAt = site.Clock.GetUtcNow(),
        };
        await AddAsync(site, drift);
        return drift.Id;
    }

    /// <summary>An open incident that can be retried and cancelled, and that belongs to no request.</summary>
    /// <returns>Its id.</returns>
    public static async Task<string> IncidentAsync(TestSite site)
    {
        var incident = new Incident
        {
            JobId = "job",
            Job = StoredJson.Write(QueuedJob.Of(new TieNames(VersionId: null))),
            Title = "A step failed",
            Cause = "A group is missing.",
            RaisedAt = site.Clock.GetUtcNow(),
        };
        await AddAsync(site, incident);
        return incident.Id;
    }

    /// <summary>Changes the username alone, to see whether the database's own search index follows.</summary>
    public static Task UsernameOfRequestAsync(TestSite site, string requestId, string username) => site.DbAsync(db => db.Requests
        .Where(request => request.Id == requestId).ExecuteUpdateAsync(set => set.SetProperty(request => request.Username, username)));

    /// <summary>Tampers with a grant's end and with who approved it, and leaves the audit log as it is.</summary>
    public static async Task ForgedGrantAsync(TestSite site, string requestId, DateTimeOffset? until, string decider)
    {
        await site.DbAsync(db => db.Grants.Where(grant => grant.RequestId == requestId)
            .ExecuteUpdateAsync(set => set.SetProperty(grant => grant.Until, until)));
        await site.DbAsync(db => db.Decisions.Where(decision => decision.RequestId == requestId)
            .ExecuteUpdateAsync(set => set.SetProperty(decision => decision.Decider, decider)));
    }

    internal static Task AddAsync(TestSite site, params IEnumerable<object> rows) => site.DbAsync(db =>
    {
        db.AddRange(rows);
        return db.SaveChangesAsync();
    });
}
