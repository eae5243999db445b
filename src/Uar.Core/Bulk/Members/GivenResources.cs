using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Grants;

namespace Uar.Core.Bulk.Members;

/// <summary>Checks that the caller may give a resource to many people, and that it can be given.</summary>
[Scoped]
public sealed class GivenResources(UarDb db, Gate gate, ResourceGroups groups, OwnedResources owned, DirectGrants grants, SiteSettings site)
{
    public async Task<Principal> RequireAdminAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Batch), ct);
        return await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Grant), ct);
    }

    public Task<bool> IsAdminAsync(CancellationToken ct) => gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Batch), ct);

    public async Task<bool> OwnsAsync(string? key, CancellationToken ct) =>
        await db.Resources.FindAsync([UserText.Optional(key, "resource", 100) ?? ""], ct) is { } resource
        && resource.IsOwnedBy(await gate.RequireSignInAsync(ct))
        && await gate.AllowsAsync(Actions.AddMembers, new Target(Kinds.Resource, resource.Key, Facts.Own), ct);

    /// <summary>An admin who also owns the resource gives it as an admin.</summary>
    public async Task<(Principal Giver, bool IsOwner)> RequireAdminOrOwnerAsync(string? key, CancellationToken ct) =>
        !await IsAdminAsync(ct) && await OwnsAsync(key, ct)
            ? (await gate.RequireSignInAsync(ct), true)
            : (await RequireAdminAsync(ct), false);

    /// <summary>The resources that the caller can give to a list: all for an admin, or an owner's own.</summary>
    public async Task<List<Resource>> ForListsAsync(CancellationToken ct) =>
        !await IsAdminAsync(ct) && await owned.OfAsync(await gate.RequireSignInAsync(ct), ct) is [_, ..] own
            ? own.FindAll(resource => AddMember.WhyNot(resource) is null)
            : await ListAsync(ct);

    public async Task<List<Resource>> ListAsync(CancellationToken ct)
    {
        await RequireAdminAsync(ct);
        return await db.Resources.AsNoTracking().Where(resource => resource.RetiredAt == null).OrderBy(resource => resource.Name)
            .ToListAsync(ct);
    }

    public static string ReasonOf(string? typed) =>
        UserText.Required(typed, "reason", PlanAccounts.LongestDescription, "Say why these people should have access.");

    /// <returns>What a grant of it would give now, and a sentence that says so.</returns>
    public async Task<(Grant Given, string Remark)> CheckAsync(
        string? key, DateTimeOffset? until, CancellationToken ct, bool byOwner = false)
    {
        var resource = await db.Resources.FindAsync([UserText.Required(key, "resource", 100, "Choose a resource.")], ct)
            ?? throw RefusalException.NotFound("resource");
        if (AddMember.WhyNot(resource) is { } why && (byOwner || resource.RetiredAt is not null))
        {
            throw RefusalException.Conflict(why);
        }

        // The groups are checked again, because a changed setting or nesting may have given one a role since the resource was saved.
        await groups.CheckAsync(resource.Groups, mayMake: true, ct);
        var given = await grants.CheckAsync(new DirectOrder(resource.Key, DirectOrder.Typed(until), Reason: ""), ct);
        var skipped = resource.StagesFor(isAutomatic: false, earlier: [], given.From, given.Until).Select(stage => stage.Name).ToList();
        return (given, $"{resource.Name} is given in your name, {(given.Until is { } end ? $"until {site.FormatEnd(end)}" : "with no end")}."
            + (skipped is [] ? ""
                : byOwner
                    ? $" Its stages are: {string.Join(", ", skipped)}. Your word counts for one that is yours, and any other is asked."
                : $" That skips the stages of its policy: {string.Join(", ", skipped)}.")
            + (resource.Policy.Agreement is null ? "" : " Nobody is asked to accept its agreement."));
    }
}
