using System.CommandLine;
using System.CommandLine.Completions;
using System.Text.Json.Nodes;
using Uar.Server.Commands;

namespace Uar.Server.Terminal;

/// <summary>A command that calls a site. It takes <c>--json</c>, and turns a refusal into a message and exit code 1.</summary>
internal sealed class TerminalCommand : Command
{
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON, for scripts" };

    public TerminalCommand(string name, string description)
        : base(name, description) => Add(_json);

    public static IEnumerable<Command> All() =>
    [
        SignInCommands.Login(), SignInCommands.Logout(), SignInCommands.Tokens(), AccessCommands.Catalogue(), AccessCommands.Access(),
        RequestCommands.Request(), RequestCommands.Extend(), AccessCommands.Release(), InboxCommands.Inbox(), InboxCommands.Approve(),
        InboxCommands.Reject(),
    ];

    /// <summary>An argument whose values the shell can ask the site for.</summary>
    /// <param name="list">The API path of the list whose items are suggested; <paramref name="read"/> gives each item's value.</param>
    public static Argument<string> Named(string name, string description, string list, Func<JsonNode, string> read)
    {
        var argument = new Argument<string>(name) { Description = description };
        argument.CompletionSources.Add(context => context is TextCompletionContext ? Suggest(list).Select(read).Distinct() : []);
        return argument;
    }

    public TerminalCommand Does(Func<ParseResult, SiteClient, TerminalOutput, Task> run, Func<ParseResult, SiteClient>? open = null)
    {
        SetAction(async (call, _) =>
        {
            try
            {
                using var site = open?.Invoke(call) ?? SiteClient.Open();
                await run(call, site, new TerminalOutput(call.GetValue(_json)));
                return ExitCodes.Done;
            }
            catch (SiteException refusal)
            {
                TerminalOutput.Progress(refusal.Message);
                if (call.GetValue(_json))
                {
                    Console.WriteLine(new JsonObject { ["error"] = refusal.Message, ["status"] = refusal.Status }.ToJsonString());
                }

                return ExitCodes.Failed;
            }
        });
        return this;
    }

    private static List<JsonNode> Suggest(string list)
    {
        try
        {
            using var site = SiteClient.Open();
            return site.ListAsync(list).WaitAsync(TimeSpan.FromSeconds(2)).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is SiteException or TimeoutException)
        {
            return [];
        }
    }
}
