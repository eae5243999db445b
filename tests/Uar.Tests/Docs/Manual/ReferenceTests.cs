using System.CommandLine;
using System.Text.RegularExpressions;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Mail;
using Uar.Core.Processes.Mail.Editing;
using Uar.Core.Processes.Steps;
using Uar.Server.Commands;
using Uar.Tests.Server.Api;
using Uar.Tests.Support;
using Uar.Workflows.Model;

namespace Uar.Tests.Docs.Manual;

/// <summary>The reference pages that are written from the code. With UAR_WRITE_REFERENCE=1 these tests write them anew.</summary>
[Collection(SharedApiSite.Name)]
public sealed partial class ReferenceTests(ApiSite api)
{
    [Fact]
    public Task Activities() => AssertCurrentAsync(
        "activities",
        "# Activities\n\nThe steps that a [workflow](workflows.md) can use. `uar workflow activities` prints this table.\n\n"
        + ActivityReference.Of(api.Site.Services.GetRequiredService<ActivityCatalog>().Declarations.Values));

    [Fact]
    public Task Commands() => AssertCurrentAsync(
        "commands",
        "# Commands\n\n`--help` explains each option. The exit code is 0 when done, 1 for findings or a failure, and 2 for a bad call.\n\n"
        + "| Command | Does |\n|---|---|\n" + string.Concat(CommandLine.Root().Subcommands.SelectMany(command => RowsOf(command, "uar"))));

    [Fact]
    public Task Mails() => AssertCurrentAsync(
        "mails",
        "# Mails\n\nThe templates that Uar itself sends. The studio's editor lists the variables of each.\n\n| Template | Sent |\n|---|---|\n"
        + string.Concat(
            from name in api.Site.Services.GetRequiredService<MailTemplates>().Names.Order(StringComparer.Ordinal)
            where TemplateGuide.OccasionOf(name) is not null
            select $"| `{name}` | {TemplateGuide.OccasionOf(name)} |\n"));

    [Fact]
    public Task Permissions() => AssertCurrentAsync(
        "permissions",
        "# Permissions\n\nWho may do what. Words in italics are not roles, but say how the caller stands to the thing itself: *own* for its "
        + "holder or owner, *approver* for someone whom it asks, *public* for anyone where it is public.\n\n| Kind | Actions, and who may |\n|---|---|\n"
        + string.Concat(BuiltInPolicy.Rules.GroupBy(rule => rule.Kind).OrderBy(rules => rules.Key, StringComparer.Ordinal).Select(rules =>
            $"| {rules.Key} | " + string.Join(". ", rules
                .GroupBy(rule => string.Join(", ", rule.Roles.Concat(rule.Facts.Select(fact => $"*{fact}*"))), rule => $"`{rule.Action}`")
                .Select(alike => $"{string.Join(", ", alike)}: {alike.Key}")) + " |\n")));

    [Fact]
    public void The_manual_names_every_setting_that_the_server_reads()
    {
        var manual = string.Concat(ManualFiles.Pages.Select(File.ReadAllText));
        var read = Repository.SourceFiles().Where(file => file.EndsWith("Settings.cs", StringComparison.Ordinal))
            .SelectMany(file => ReadSetting().Matches(File.ReadAllText(file))).Select(match => match.Groups[1].Value).Distinct().ToList();

        Assert.Contains("DATABASE_URL", read);
        Assert.Equal("", string.Join(' ', read.Where(name => !manual.Contains(name, StringComparison.Ordinal))));
    }

    private static IEnumerable<string> RowsOf(Command command, string above)
    {
        string[] words =
        [
            above, command.Name,
            .. from argument in command.Arguments
               let name = (argument.HelpName ?? argument.Name).ToUpperInvariant()
               select argument.Arity.MinimumNumberOfValues == 0 ? $"[{name}]" : name,
            .. command.Options.Where(option => !option.Hidden).Select(option => option.Required ? option.Name : $"[{option.Name}]"),
        ];
        return command.Subcommands.Count > 0
            ? command.Subcommands.SelectMany(each => RowsOf(each, $"{above} {command.Name}"))
            : [$"| `{string.Join(' ', words)}` | {command.Description} |\n"];
    }

    private static async Task AssertCurrentAsync(string name, string text)
    {
        var (path, page) = (Repository.PathOf($"docs/reference/{name}.md"), $"<!-- Written from the code by ReferenceTests. -->\n{text}");
        if (Environment.GetEnvironmentVariable("UAR_WRITE_REFERENCE") == "1")
        {
            await File.WriteAllTextAsync(path, page);
        }

        Assert.True(await File.ReadAllTextAsync(path) == page, $"{path} is out of date. Run: UAR_WRITE_REFERENCE=1 scripts/test manual");
    }

    [GeneratedRegex("""\bread\.\w+(?:<[^>]+>)?\(\s*"([A-Z]+(?:_[A-Z0-9]+)+)"\s*[,)]""")]
    private static partial Regex ReadSetting();
}
