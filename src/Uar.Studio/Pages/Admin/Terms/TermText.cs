using System.Globalization;
using Uar.Core.Access.Terms;
using Uar.Core.Processes.Terms;

namespace Uar.Studio.Pages.Admin.Terms;

internal static class TermText
{
    public static string Days(TermView term) =>
        string.Create(CultureInfo.InvariantCulture, $"{term.Start:d MMM yyyy} to {term.End:d MMM yyyy}");

    public static string Iso(DateOnly day) => day.ToString("O", CultureInfo.InvariantCulture);

    public static string Saved(SavedTerm term) => term.GrantsMoved switch
    {
        0 => $"{term.Name} is saved.",
        1 => $"{term.Name} is saved, and 1 grant has moved to the new dates.",
        var moved => $"{term.Name} is saved, and {moved} grants have moved to the new dates.",
    };
}
