using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Definitions;
using Uar.Core.Errors;
using Uar.Core.Storage;
using Uar.Core.Tasks;

namespace Uar.Core.Instances;

[Scoped]
public sealed class RunStore(UarDb db, DefinitionStore definitions)
{
    public async Task<Run> LoadAsync(string instanceId, CancellationToken ct) =>
        await FindAsync(instance => instance.Id == instanceId, ct) ?? throw RefusalException.NotFound("instance");

    public async Task<Run> OfRequestAsync(string requestId, CancellationToken ct) =>
        await FindAsync(instance => instance.RequestId == requestId, ct) ?? throw RefusalException.NotFound("request");

    public async Task<(Run Run, HumanTask Task)> OfTaskAsync(string taskId, CancellationToken ct)
    {
        var run = await FindAsync(instance => db.Tasks.Any(task => task.Id == taskId && task.InstanceId == instance.Id), ct)
            ?? throw RefusalException.NotFound("task");
        return (run, run.Tasks.Single(task => task.Id == taskId));
    }

    /// <summary>The instance is read first: whatever changes the rest also changes its revision, and so fails our commit.</summary>
    private async Task<Run?> FindAsync(Expression<Func<Instance, bool>> which, CancellationToken ct)
    {
        var instance = await db.Instances.Include(each => each.Request!).ThenInclude(request => request.Account).FirstOrDefaultAsync(which, ct);
        if (instance is not { Request: { } request })
        {
            return null;
        }

        var resource = request.ResourceKey is null ? null : await db.Resources.FindAsync([request.ResourceKey], ct);
        return new Run(instance, await definitions.GetAsync(instance.VersionId, ct), request, resource)
        {
            Tasks = await db.Tasks.Include(task => task.Audiences)
                .Where(task => task.InstanceId == instance.Id).OrderBy(task => task.TokenId).ToListAsync(ct),
            Decisions = await db.Decisions.Where(decision => decision.RequestId == request.Id)
                .OrderBy(decision => decision.At).ThenBy(decision => decision.TokenId).ToListAsync(ct),
            Bookmarks = await db.Bookmarks.Where(bookmark => bookmark.InstanceId == instance.Id).ToListAsync(ct),
            OpenIncidents = await db.Incidents.Where(incident => incident.InstanceId == instance.Id && incident.ClosedAt == null).ToListAsync(ct),
            Grant = await db.Grants.SingleOrDefaultAsync(grant => grant.RequestId == request.Id, ct),
        };
    }
}
