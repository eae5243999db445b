using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Definitions;
using Uar.Workflows.Checking;
using Uar.Workflows.Policies;
using Uar.Workflows.Reading;

namespace Uar.Server.Commands;

internal static class WorkflowCheckCommand
{
    private const string Unreadable = "unreadable";

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static Command Create()
    {
        var files = new Argument<string[]>("FILE") { Description = "BPMN files", Arity = ArgumentArity.OneOrMore };
        var json = new Option<bool>("--json") { Description = "Print the findings as a JSON array" };
        var resources = new Option<string[]>("--resource")
        {
            Description = "A JSON file of a resource, as the API has it, to prove its policy too",
        };
        var command =
            new Command("check", "Prove that workflows grant no access without its approvals. Needs no server.") { files, resources, json };
        command.SetAction((call, _) => RunAsync(call.GetRequiredValue(files), call.GetValue(resources) ?? [], call.GetValue(json)));
        return command;
    }

    /// <summary>As a compiler prints it, so that editors and CI logs link to the line.</summary>
    public static string Format(string file, Finding finding) => $"{file}:{Math.Max(finding.Line, 1)}: error: {finding.Describe()}";

    public static string Format(string file, UnreadableWorkflowException error) =>
        $"{file}{(error.Line > 0 ? $":{error.Line}:{error.Column}" : "")}: error: {error.Message}";

    private static async Task<int> RunAsync(string[] files, string[] resourceFiles, bool asJson)
    {
        var resources = new List<ResourceFacts>();
        foreach (var file in resourceFiles)
        {
            try
            {
                resources.Add(ResourceFile.Read(WorkflowFiles.ReadBytes(file)));
            }
            catch (Exception error) when (error is UnreadableJsonException or UnreadableWorkflowException)
            {
                await Console.Error.WriteLineAsync(
                    $"{file}{(error is UnreadableJsonException { Line: > 0 and var line } ? $":{line}" : "")}: error: {error.Message}");
                return ExitCodes.BadCall;
            }
        }
        await using var parts = new WorkflowFiles();
        var found = new List<(string File, Finding Finding)>();
        foreach (var file in files)
        {
            try
            {
                var process = BpmnReader.Read(WorkflowFiles.ReadBytes(file));
                var served = resources.ConvertAll(resource => WorkflowProof.WithoutDirectory(resource, process));
                var findings = Checker.Check(process, parts.VocabularyFor(file) with { Resources = served });
                found.AddRange(findings.Select(finding => (file, finding)));
                if (!asJson)
                {
                    Console.WriteLine(findings.Count == 0
                        ? $"{file}: no findings"
                        : string.Join('\n', findings.Select(finding => Format(file, finding))));
                }
            }
            catch (UnreadableWorkflowException error)
            {
                found.Add((file, new Finding(Unreadable, "", error.Message) { Line = error.Line }));
                await Console.Error.WriteLineAsync(Format(file, error));
            }
        }

        if (asJson)
        {
            Console.WriteLine(JsonSerializer.Serialize(
                found.Select(each =>
                    new { each.File, each.Finding.Line, each.Finding.Rule, each.Finding.Element, each.Finding.Message, each.Finding.Path }),
                Json));
        }

        return found.Exists(each => each.Finding.Rule == Unreadable) ? ExitCodes.BadCall : found.Count > 0
            ? ExitCodes.Failed
            : ExitCodes.Done;
    }
}
