using System.CommandLine;

namespace Uar.Server.Terminal;

internal static class CompletionCommand
{
    /// <summary>The command line library answers the directive [suggest] with the words that fit.</summary>
    private const string Bash = """
        _uar() {
          local IFS=$'\n'
          COMPREPLY=($(compgen -W "$(uar "[suggest:$COMP_POINT]" "$COMP_LINE" 2>/dev/null | grep -x '[A-Za-z0-9_-]*')" -- "${COMP_WORDS[COMP_CWORD]}"))
        }
        complete -o default -F _uar uar
        """;

    public static Command Create()
    {
        var shell = new Argument<string>("SHELL").AcceptOnlyFromAmong("bash", "zsh");
        var command = new Command("completion", "Print what makes the shell complete uar: eval \"$(uar completion bash)\"") { shell };
        command.SetAction(
            call => Console.WriteLine(call.GetValue(shell) == "zsh" ? $"autoload -U +X bashcompinit && bashcompinit\n{Bash}" : Bash));
        return command;
    }
}
