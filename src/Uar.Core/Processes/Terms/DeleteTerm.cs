using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Terms;

/// <summary>Removes a term. Its days and its grants go to the term before it, or to calendar quarters.</summary>
[Scoped]
public sealed class DeleteTerm(UarDb db, TermChanges changes, AuditLog audit)
{
    public Task RunAsync(string key, bool confirmed, CancellationToken ct) => changes.RunAsync(
        key,
        confirmed,
        terms =>
        {
            var term = terms.FirstOrDefault(each => each.Key == key) ?? throw RefusalException.NotFound("term");
            audit.Record("term.deleted", new Target(Kinds.Term, key), before: TermChanges.Snapshot(term));
            return db.Terms.Remove(term).Entity;
        },
        ct);
}
