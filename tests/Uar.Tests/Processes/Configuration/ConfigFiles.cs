using Uar.Tests.Server.Host;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Configuration;

/// <summary>A folder of configuration, and the commands that take it.</summary>
internal sealed class ConfigFiles : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("uar-config-").FullName;

    public string this[string path]
    {
        get => File.ReadAllText(Path.Combine(Root, path));
        set
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(Root, path))!);
            File.WriteAllText(Path.Combine(Root, path), value);
        }
    }

    public static string Resource(string key, string more = "") => $"""
        name: The {key}
        workflow: temporary
        groups: ["CN={key},OU=Groups,DC=uar,DC=local"]
        makeGroups: true
        approvers: [role:approver]
        {more}
        """;

    public Task<string> ExportAsync(Campus campus) => RunAsync(0, "export .", campus);

    public Task<string> ApplyAsync(int exitCode, Campus campus, string option = "") =>
        RunAsync(exitCode, $"apply . {option}".Trim(), campus);

    public Task<string> CheckAsync(int exitCode) => UarProcess.RunAsync(exitCode, Root, "apply . --check");

    public void Dispose() => Directory.Delete(Root, recursive: true);

    private Task<string> RunAsync(int exitCode, string command, Campus campus) =>
        UarProcess.RunAsync(exitCode, Root, $"{command} --data {campus.Site.DataFolder}", [new("DATABASE_URL", campus.Site.DatabaseUrl)]);
}
