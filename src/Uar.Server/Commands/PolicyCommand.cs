using System.CommandLine;
using Uar.Connectors.Cerbos;

namespace Uar.Server.Commands;

internal static class PolicyCommand
{
    public static Command Create()
    {
        var folder = new Argument<DirectoryInfo>("DIR") { Description = "The folder of policies. It is made if it is missing" };
        var export = new Command("export", "Write the built-in role table as Cerbos policies, one file a kind.") { folder };
        export.SetAction(call =>
        {
            try
            {
                Export(call.GetRequiredValue(folder));
                return ExitCodes.Done;
            }
            catch (IOException error)
            {
                Console.Error.WriteLine($"The policies cannot be written: {error.Message}");
                return ExitCodes.Failed;
            }
        });
        return new Command("policy", "Who may do what.") { export };
    }

    private static void Export(DirectoryInfo folder)
    {
        folder.Create();
        var policies = PolicyFiles.ByName().ToDictionary();
        foreach (var file in folder.GetFiles("*.yaml"))
        {
            var isOurs = File.ReadLines(file.FullName).FirstOrDefault() == PolicyFiles.Heading;
            if (isOurs && !policies.ContainsKey(file.Name))
            {
                file.Delete();
                Console.WriteLine($"Removed {file.Name}: there is no such kind any more.");
            }
            else if (!isOurs && policies.Remove(file.Name))
            {
                Console.WriteLine($"Kept {file.Name}: it is your own.");
            }
        }

        foreach (var (name, text) in policies)
        {
            File.WriteAllText(Path.Combine(folder.FullName, name), text);
        }

        Console.WriteLine($"Wrote {policies.Count} policies to {folder.FullName}.");
    }
}
