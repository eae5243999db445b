using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;

namespace Uar.Core.Processes.Catalogue;

/// <summary>Deletes a resource. One that a request or a diagram names is retired instead, so that the record stays whole.</summary>
[Scoped]
public sealed class DeleteResource(
    UarDb db, UnitOfWork work, Gate gate, DefinitionStore definitions, AudienceNames names, AuditLog audit, TimeProvider clock)
{
    /// <returns>False when it was only retired.</returns>
    public Task<bool> RunAsync(string key, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var target = new Target(Kinds.Resource, key);
            await gate.RequireAsync(Actions.Manage, target, ct);
            var resource = await db.Resources.FindAsync([key], ct) ?? throw RefusalException.NotFound("resource");
            var name = await names.NamerAsync(resource.Approvers, ct);
            var before = ResourceView.Whole(resource, name);
            if (await db.Requests.AnyAsync(request => request.ResourceKey == key, ct)
                || (await ResourceForm.AllAsync(definitions, ct)).Any(form => form.NamedKey == key))
            {
                resource.RetiredAt ??= clock.GetUtcNow();
                audit.Record("resource.retired", target, ResourceView.Whole(resource, name), before);
                return false;
            }

            db.Resources.Remove(resource);
            audit.Record("resource.deleted", target, before: before);
            return true;
        },
        ct);
}
