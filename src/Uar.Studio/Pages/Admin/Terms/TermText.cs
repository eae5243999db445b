using System.Globalization;
using Uar.Core.Access.Terms;
using Uar.Core.Processes.Terms;
using Uar.Workflows.Time;

namespace Uar.Studio.Pages.Admin.Terms;

internal static class TermText
{
    public static string Days(TermView term) => $"{TimeText.Day(term.Start)} to {TimeText.Day(term.End)}";

    public static string Saved(SavedTerm term) => term.GrantsMoved switch
    {
        0 => $"{term.Name} is saved.",
        1 => $"{term.Name} is saved, and 1 grant has moved to the new dates.",
        var moved => $"{term.Name} is saved, and {moved} grants have moved to the new dates.",
    };
}
