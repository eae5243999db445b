using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;

namespace Uar.Core.Processes.Catalogue;

/// <summary>
/// Deletes a resource. One that a request, a diagram or a policy names is retired instead, so that the record stays whole.
/// </summary>
[Scoped]
public sealed class DeleteResource(
    UarDb db, UnitOfWork work, Gate gate, DefinitionStore definitions, ResourcePresenter presenter, AuditLog audit, TimeProvider clock)
{
    /// <returns>True if the resource was deleted, false if it was retired instead.</returns>
    public Task<bool> RunAsync(string key, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            await gate.RequireAsync(Actions.Manage, new Target(Kinds.Resource, key), ct);
            return await DeleteAsync(await db.Resources.FindAsync([key], ct) ?? throw RefusalException.NotFound("resource"), ct);
        },
        ct);

    /// <summary>Runs inside the caller's unit of work. The caller has checked permission.</summary>
    internal async Task<bool> DeleteAsync(Resource resource, CancellationToken ct)
    {
        var (target, name) = (new Target(Kinds.Resource, resource.Key), await presenter.WriterAsync([resource], ct));
        var before = ResourceView.Whole(resource, name);
        if (await db.Requests.AnyAsync(request => request.ResourceKey == resource.Key, ct)
            || (await ResourceForm.AllAsync(definitions, ct)).Any(form => form.NamedKey == resource.Key)
            || (await db.Resources.AsNoTracking().ToListAsync(ct)).Exists(
                other => other.Key != resource.Key && other.Named.Contains(resource.Key)))
        {
            resource.RetiredAt ??= clock.GetUtcNow();
            audit.Record("resource.retired", target, ResourceView.Whole(resource, name), before);
            return false;
        }

        db.Resources.Remove(resource);
        audit.Record("resource.deleted", target, before: before);
        return true;
    }
}
