using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Data.Common;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Server.Hosting;
using Uar.Server.Terminal;

namespace Uar.Server.Commands;

internal static class ExitCodes
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadCall = 2;
}

public static class CommandLine
{
    /// <param name="first">When it names a terminal command, the others are left out, as making them loads much of the server.</param>
    public static RootCommand Root(string? first = null)
    {
        var root = new RootCommand("Uar: access requests, approvals and accounts. Without a command it runs the demo.");
        var terminal = TerminalCommand.All().ToList();
        (terminal.Exists(command => command.Name == first) ? terminal : [.. terminal, .. OfSite()]).ForEach(root.Add);
        return root;
    }

    public static async Task<int> RunAsync(string[] args)
    {
        var root = Root(args.FirstOrDefault());
        var asksForRoot = args.Any(arg => arg is "-h" or "-?" or "--help" or "--version");
        var call = root.Parse(args is [] or [['-', ..], ..] && !asksForRoot ? ["demo", .. args] : args);
        try
        {
            // The host handles Ctrl+C itself, and takes the time that running jobs need.
            var code = await call.InvokeAsync(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
            return call.Action is ParseErrorAction ? ExitCodes.BadCall : code;
        }
        catch (Exception error) when (Explain(error) is var (code, message))
        {
            await Console.Error.WriteLineAsync(message);
            return code;
        }
    }

    public static Option<string> DataOption(string standard) => new("--data")
    {
        Description = $"The folder for SQLite and generated keys [default: {standard}]",
        HelpName = "DIR",
        Validators = { RefuseBlank },
    };

    /// <summary>True when there were none.</summary>
    public static bool ReportProblems(IReadOnlyList<SettingNote> problems)
    {
        if (problems.Count > 0)
        {
            var count = problems.Count == 1 ? "a problem" : $"{problems.Count} problems";
            Console.Error.WriteLine($"Uar cannot start: the settings have {count}.");
            Console.Error.WriteLine(string.Concat(problems.Select(problem => $"\n  - {problem}")));
            Console.Error.WriteLine("\ndocs/settings.md describes every setting.");
        }

        return problems.Count == 0;
    }

    private static List<Command> OfSite() =>
    [
        CompletionCommand.Create(),
        ServerCommands.Demo(),
        ServerCommands.Serve(),
        DoctorCommand.Create(),
        ConfigCommands.Export(),
        ConfigCommands.Apply(),
        BackupCommands.Backup(),
        BackupCommands.Restore(),
        WorkflowCommand.Create(),
        AuditCommand.Create(),
        EvidenceCommand.Create(),
        ImportCommand.Create(),
        PolicyCommand.Create(),
        RosterCommand.Create(),
        new("admin", "Look after staff accounts, sign-in and API clients.")
        {
            AdminStaffCommands.Create(),
            AdminStaffCommands.SetPassword(),
            AdminStaffCommands.SetRoles(), AdminUnlockLoginCommand.Create(), AdminCreateClientCommand.Create(),
            AdminResetPasskeysCommand.Create(), AdminMarkRestoredCommand.Create(),
        },
    ];

    private static void RefuseBlank(OptionResult option)
    {
        if (option.Tokens.Any(token => string.IsNullOrWhiteSpace(token.Value)))
        {
            option.AddError($"{option.Option.Name} needs a value.");
        }
    }

    /// <summary>Null for a fault of Uar's own, which keeps its stack trace.</summary>
    private static (int Code, string Message)? Explain(Exception? error) => error switch
    {
        null => null,
        OutageException outage => (ExitCodes.Failed, outage.Diagnosis),
        RefusalException { Kind: RefusalKind.Invalid } => (ExitCodes.BadCall, error.Message),
        StartUpException or RefusalException or StepFailedException => (ExitCodes.Failed, error.Message),
        InvalidDataException => (ExitCodes.BadCall, $"{error.Message} {error.GetBaseException().Message}"),
        UnauthorizedAccessException => (ExitCodes.Failed, error.Message),
        DbException => (ExitCodes.Failed, $"The database cannot be used: {error.Message}\n`uar doctor` says how to mend it."),
        _ => Explain(error.InnerException),
    };
}
