using Uar.Core.Bulk.Rosters;
using Uar.Core.Processes.Terms;

namespace Uar.Core.Bulk.TermImports;

/// <summary>The columns of a list of terms.</summary>
public static class TermRoster
{
    public static readonly RosterKind Kind = new(
        "terms",
        [
            new("name", "Name", "term, term name, quarter, quarter name, semester, title")
            {
                IsNeeded = true,
                Help = "Such as Spring 2027.",
            },
            new("start", "First day", "starts, start date, from, begin, begins")
            {
                Type = CellType.Day,
                IsNeeded = true,
                Hint = "start|begin|firstday",
                Help = "Terms cannot overlap.",
            },
            new("end", "Last day", "ends, end date, to, until")
            {
                Type = CellType.Day,
                IsNeeded = true,
                Hint = "^end|ends?$|enddate|lastday",
                Help = "Access lasts on until the next term starts.",
            },
        ])
    {
        // Kept low, because every use of the calendar loads all terms.
        MostRows = 1000,
        Check = row => SaveTerm.Check(InputOf(row), term: null, others: []),
        Identities = row => [("name", row["name"])],
    };

    public static TermInput InputOf(RosterRow row) => new(row["name"], row["start"], row["end"]);
}
