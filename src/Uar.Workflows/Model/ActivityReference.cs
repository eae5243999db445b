using System.Text;

namespace Uar.Workflows.Model;

/// <summary>Writes the activities' declarations as Markdown, so that the manual cannot drift from them.</summary>
public static class ActivityReference
{
    public static string Of(IEnumerable<ActivityDeclaration> activities)
    {
        var text = new StringBuilder("| Activity | What it does | Inputs | Outcomes |\n|---|---|---|---|\n");
        foreach (var activity in activities.OrderBy(activity => activity.Name, StringComparer.Ordinal))
        {
            var kind = (activity.WaitsForPerson ? " (user task)" : "") + (activity.Grants ? " (grants)" : "");
            var inputs = activity.Inputs.Select(input => $"`{input.Name}`{(input.Required ? " (required)" : "")}: {input.Help}");
            string[] cells =
            [
                $"`{activity.Name}`<br>{activity.Title}{kind}",
                activity.Help,
                string.Join("<br>", inputs),
                string.Join(", ", activity.Outcomes.Select(outcome => $"`{outcome}`")),
            ];
            text.Append("| ").AppendJoin(" | ", cells.Select(cell => cell.Replace("|", "\\|", StringComparison.Ordinal))).Append(" |\n");
        }

        return text.ToString();
    }
}
