using Microsoft.EntityFrameworkCore;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

internal sealed record Approver(string Stage, string Username, TestClient Client);

/// <summary>The resources that give roles in the target, and the approvers of their two stages.</summary>
internal sealed class Catalogue(Cluster cluster, RepeatedCalls calls)
{
    /// <summary>Nobody may hold this together with <see cref="Audit"/>.</summary>
    public const string Write = "write";
    public const string Audit = "audit";

    public IReadOnlyList<Approver> Approvers { get; } =
        [.. new[] { "team", "security" }.Select(stage => new Approver(stage, cluster.Domain.Unique(stage), cluster.NewClient()))];

    public async Task OpenAsync()
    {
        foreach (var approver in Approvers)
        {
            cluster.Domain.AddUser(approver.Username, $"{approver.Username}@example.edu");
            await cluster.SignInAsync(approver.Client, approver.Username);
        }

        await OfferAsync(Audit);
        await OfferAsync(Write, conflicts: Audit);
    }

    public async Task OfferAsync(string key, params string[] conflicts)
    {
        var target = cluster.Target.Bare;
        var stages = Approvers.Select(approver => new { name = approver.Stage, approvers = new[] { $"user:{approver.Username}" } });
        var resource = new
        {
            key,
            name = $"The {key} role",
            workflow = "temporary",
            approvers = (string[])["role:admin"],
            entitlements = new[] { new { target = target.Key, name = await target.AddEntitlementAsync(key) } },
            policy = new { stages, conflicts },
        };
        await calls.CreateAsync(
            cluster.Staff, "/api/resources", resource, () => cluster.DbAsync(db => db.Resources.AnyAsync(each => each.Key == key)));
    }
}
