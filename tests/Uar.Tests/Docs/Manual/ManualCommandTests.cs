using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.RegularExpressions;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Uar.Server.Commands;
using Uar.Tests.Platform.Permissions;
using Uar.Tests.Server.Api;
using Uar.Tests.Server.Host;
using Uar.Tests.Support;

namespace Uar.Tests.Docs.Manual;

/// <summary>What the manual tells its readers to type.</summary>
[Collection(SharedApiSite.Name)]
public sealed partial class ManualCommandTests(ApiSite api)
{
    private static IEnumerable<FencedCodeBlock> Shells => ManualFiles.All
        .SelectMany(page => ManualFiles.Parse(page).Descendants<FencedCodeBlock>()).Where(block => block.Info == "sh");

    private static IEnumerable<string> Inline =>
        ManualFiles.All.SelectMany(page => ManualFiles.Parse(page).Descendants<CodeInline>()).Select(code => code.Content);

    [Fact]
    public void Every_uar_command_has_the_subcommands_and_options_that_it_is_shown_with()
    {
        var calls = Shells.SelectMany(CommandsOf).Concat(Inline).Where(line => line.StartsWith("uar ", StringComparison.Ordinal)).ToList();

        Assert.NotEmpty(calls);
        Assert.All(calls, call => Assert.Null(FaultOf(call)));
        Assert.NotNull(FaultOf("uar workflow chek FILE"));
        Assert.NotNull(FaultOf("uar apply --chek DIR"));
    }

    /// <summary>A block that starts with <c>```sh checked</c> needs no site and changes no file.</summary>
    [Fact]
    public async Task The_commands_that_need_no_site_succeed_in_the_repository()
    {
        var calls = Shells.Where(block => block.Arguments == "checked").SelectMany(CommandsOf).ToList();

        Assert.NotEmpty(calls);
        foreach (var call in calls)
        {
            Assert.StartsWith("uar ", call);
            await UarProcess.RunAsync(0, Repository.PathOf("."), call["uar ".Length..]);
        }
    }

    [Fact]
    public void Every_script_and_every_route_exists()
    {
        var scripts = Shells.SelectMany(CommandsOf).Concat(Inline)
            .Select(line => Script().Match(line).Value).Where(path => path != "").ToList();
        var routes = RouteTable.Of(api.Site.Services.GetRequiredService<EndpointDataSource>())
            .Select(route => new Regex($"^{route.Method} {Regex.Replace(route.Url.Split('?')[0], "{[^}]*}", "[^/]+")}$")).ToList();
        var called = Inline.Select(code => Route().Match(code).Value).Where(route => route != "").ToList();

        Assert.NotEmpty(scripts);
        Assert.All(scripts, path => Assert.True(Path.Exists(Repository.PathOf(path)), path));
        Assert.NotEmpty(called);
        Assert.All(called, call => Assert.True(routes.Exists(route => route.IsMatch(call)), call));
    }

    private static IEnumerable<string> CommandsOf(FencedCodeBlock block) =>
        Separator().Split(block.Lines.ToString().Replace("\\\n", " ", StringComparison.Ordinal))
            .Select(line => Prefix().Replace(line.Trim(), "")).Where(line => line != "");

    private static string? FaultOf(string call)
    {
        Command command = CommandLine.Root();
        foreach (var word in CommandLineParser.SplitCommandLine(call).Skip(1).Select(word => word.Trim('[', ']')))
        {
            if (word is ['-', '-', ..] and not "--help")
            {
                if (!command.Options.Any(option => option.Name == word.Split('=')[0] || option.Aliases.Contains(word)))
                {
                    return $"`{call}`: {command.Name} has no option {word}.";
                }
            }
            else if (command.Subcommands.Count > 0 && word is [>= 'a' and <= 'z', ..])
            {
                if (command.Subcommands.FirstOrDefault(each => each.Name == word) is not { } next)
                {
                    return $"`{call}`: {command.Name} has no command {word}.";
                }

                command = next;
            }
        }

        return null;
    }

    [GeneratedRegex(@"\s+#.*|^#.*|\n|&&| \| | > ", RegexOptions.Multiline)]
    private static partial Regex Separator();

    [GeneratedRegex(@"^(sudo |[A-Z_]+=\S+ )+")]
    private static partial Regex Prefix();

    [GeneratedRegex(@"^(scripts|benchmarks|\.ci)/[\w./-]+")]
    private static partial Regex Script();

    [GeneratedRegex(@"^(GET|POST|PUT|PATCH|DELETE) /api/[^\s?]+")]
    private static partial Regex Route();
}
