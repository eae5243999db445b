using System.Linq.Expressions;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Instances;

/// <summary>
/// An instance joined with its related rows, so that a step loads it in one query. Decisions and incidents would multiply the rows, so it
/// holds only whether there are any. EF links the account to its request, and each audience to its task.
/// </summary>
internal sealed record RunRow(
    Instance Instance,
    Request Request,
    Account? Account,
    Resource? Resource,
    Grant? Grant,
    HumanTask? Task,
    TaskAudience? Audience,
    Bookmark? Bookmark,
    bool HasDecisions,
    bool HasIncidents)
{
    public static CompiledQuery<string, RunRow> OfInstance { get; } =
        Of<string>((db, id) => db.Instances.Where(instance => instance.Id == id));

    public static CompiledQuery<List<string>, RunRow> OfInstances { get; } =
        Of<List<string>>((db, ids) => db.Instances.Where(instance => ids.Contains(instance.Id)));

    public static CompiledQuery<string, RunRow> OfRequest { get; } =
        Of<string>((db, id) => db.Instances.Where(instance => instance.RequestId == id && instance.GrantId == null));

    public static CompiledQuery<string, RunRow> OfTask { get; } =
        Of<string>((db, id) =>
            db.Instances.Where(instance => instance.Id == db.Tasks.Where(task => task.Id == id).Select(task => task.InstanceId).First()));

    // Uses flat joins, as SQLite would run the nested join that Include writes over every task in the table.
    private static CompiledQuery<TKey, RunRow> Of<TKey>(Expression<Func<UarDb, TKey, IQueryable<Instance>>> which) =>
        new CompiledQuery<TKey, Instance>(which).Then((db, instances) =>
            from instance in instances
            from resource in db.Resources.Where(each => each.Key == instance.Request!.ResourceKey).DefaultIfEmpty()
            from grant in db.Grants.Where(each => each.CurrentRequestId == instance.RequestId).DefaultIfEmpty()
            from task in db.Tasks.Where(each => each.InstanceId == instance.Id).DefaultIfEmpty()
            from audience in db.TaskAudiences.Where(each => each.TaskId == task.Id).DefaultIfEmpty()
            from bookmark in db.Bookmarks.Where(each => each.InstanceId == instance.Id).DefaultIfEmpty()
            select new RunRow(
                instance, instance.Request!, instance.Request!.Account, resource, grant, task, audience, bookmark,
                db.Decisions.Any(each => each.RequestId == instance.RequestId && each.InstanceId == instance.Id),
                db.Incidents.Any(each => each.InstanceId == instance.Id && each.ClosedAt == null)));
}
