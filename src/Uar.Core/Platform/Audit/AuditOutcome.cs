using System.Linq.Expressions;
using Uar.Core.Platform.Authorization;

namespace Uar.Core.Platform.Audit;

/// <summary>Tells failures from successes: by the event's type, or for an imported event by its stored success flag.</summary>
public static class AuditOutcome
{
    internal static readonly Expression<Func<AuditEvent, bool>> Failure = entry => entry.Channel == Channels.Imported
        ? entry.After != null && entry.After.StartsWith(ImportedFacts.FailureStart)
        : entry.Type.EndsWith("refused") || entry.Type.EndsWith("failed")
            || entry.Type == "task.wrong_id" || entry.Type == "audit.chain_wound_back";

    internal static readonly Expression<Func<AuditEvent, bool>> Success =
        Expression.Lambda<Func<AuditEvent, bool>>(Expression.Not(Failure.Body), Failure.Parameters);

    private static readonly Func<AuditEvent, bool> Test = Failure.Compile();

    public static bool IsFailure(AuditEvent entry) => Test(entry);
}
