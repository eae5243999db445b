using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Terms;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Terms;

namespace Uar.Core.Bulk.TermImports;

/// <summary>Adds the terms of a list, all in one change. It never alters a term that exists.</summary>
[Scoped]
public sealed class AddTerms(UarDb db, Gate gate, TermChanges changes, SaveTerm save)
{
    /// <summary>Rejects the rows that clash with a term or with an earlier row. It stores nothing.</summary>
    public async Task PreviewAsync(Roster roster, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Term), ct);
        var terms = await db.Terms.AsNoTracking().ToListAsync(ct);
        foreach (var row in roster.Accepted)
        {
            try
            {
                var (name, first, last) = SaveTerm.Check(TermRoster.InputOf(row), term: null, terms);
                terms.Add(new Term { Key = "", Name = name, FirstDay = first, LastDay = last });
            }
            catch (RefusalException refusal)
            {
                row.Error = refusal.Message;
            }
        }
    }

    /// <param name="confirmed">The admin accepts that access may end at once.</param>
    /// <returns>How many grants moved.</returns>
    public async Task<int> RunAsync(IReadOnlyList<TermInput> inputs, bool confirmed, CancellationToken ct)
    {
        Term AddAll(IReadOnlyList<Term> existing)
        {
            var terms = existing.ToList();
            foreach (var input in inputs)
            {
                terms.Add(save.Save(key: null, input, terms));
            }

            return inputs.Count > 0 ? terms[^1] : throw RefusalException.Invalid(RosterFile.Field, "No row can be added.");
        }

        return (await changes.RunAsync(key: null, confirmed, AddAll, ct)).Moved;
    }
}
