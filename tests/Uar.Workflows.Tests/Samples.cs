using System.Globalization;
using Uar.Workflows.Checking;
using Uar.Workflows.Model;

namespace Uar.Workflows.Tests;

internal static class Samples
{
    public static readonly TimeZoneInfo LosAngeles = TimeZoneInfo.FindSystemTimeZoneById("America/Los_Angeles");

    /// <summary>Stands in for the real activities, which live in a project that this one does not see.</summary>
    public static readonly Vocabulary Vocabulary = new(
        new[]
        {
            Activity("turnstile.verify"),
            Activity("email.verify") with { WaitsForPerson = true },
            Activity("approval", Input("approvers", InputKind.Approvers, required: true), Input("outcomes", InputKind.Outcomes),
                Input("quorum", InputKind.Count), Input("requireSignIn", InputKind.Flag),
                Input("notify", InputKind.Choice) with { Choices = ["each", "digest"] }) with
            {
                WaitsForPerson = true,
                Approves = true,
                Outcomes = [Outcomes.Approved, Outcomes.Rejected],
            },
                        Activity("approval.policy", Input("approvers", InputKind.Approvers), Input("outcomes", InputKind.Outcomes), Input("requireSignIn", InputKind.Flag),
                            Input("notify", InputKind.Choice) with { Choices = ["each", "digest"] }) with
                        {
                            WaitsForPerson = true,
                            Approves = true,
                            Outcomes = [Outcomes.Approved, Outcomes.Rejected],
                        },
                        Activity("approval.auto") with { Approves = true, Outcomes = [Outcomes.Approved, "manual"] },
                        Activity("directory.provision") with { Grants = true },
            Activity("account.invite") with { Grants = true },
            Activity("vpn.provision", Input("portal", InputKind.Text)) with { Grants = true },
            Activity("access.grant", Input("resource", InputKind.Resource), Input("from", InputKind.Time),
                Input("until", InputKind.TimeOrDuration)) with { Grants = true },
            Activity("mail.send", Input("to", InputKind.Recipients, required: true), Input("template", InputKind.Template, required: true)),
            Activity("task.remind"),
        }.ToDictionary(activity => activity.Name),
        new HashSet<string> { "verification-expired", "request-expired", "request-rejected", "access-granted" });

    public static DateTimeOffset At(string time) => DateTimeOffset.Parse(time, CultureInfo.InvariantCulture);

    /// <summary>The files of a folder under UAR_TEST_DATA. Skips the test when that is not set.</summary>
    public static string[] OutsideFiles(string folder, string pattern)
    {
        var root = Environment.GetEnvironmentVariable("UAR_TEST_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(root), $"Set UAR_TEST_DATA to a folder that holds {folder}/{pattern}.");
        var files = Directory.GetFiles(Path.Combine(root, folder), pattern);
        Assert.NotEmpty(files);
        return files;
    }

    private static ActivityDeclaration Activity(string name, params InputDeclaration[] inputs) => new(name, name, "") { Inputs = inputs };

    private static InputDeclaration Input(string name, InputKind kind, bool required = false) =>
        new(name, kind, "") { Required = required };
}
