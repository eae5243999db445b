using System.Text.Json.Nodes;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

public sealed class WorkflowCommandTests
{
    [Fact]
    public async Task The_command_line_the_API_and_start_up_refuse_the_same_file_and_a_sound_one_goes_in_and_out_unchanged()
    {
        await using var campus = await Campus.StartAsync();
        var folder = Directory.CreateDirectory(Path.Combine(campus.Site.DataFolder, "repository")).FullName;
        Diagram Sound() => new Diagram("mine").Approval("review", "role:director").Service("grant", "access.grant")
            .Chain("start", "review").Flow("review", "grant", "approved").Chain("grant", "yes");
        var (good, bad) = (Sound().ToString(), Sound().Flow("review-deadline", "grant")
            .ToString().Replace("<terminateEventDefinition/>", "", StringComparison.Ordinal));
        await File.WriteAllTextAsync(Path.Combine(folder, "good.xml"), good);
        await File.WriteAllTextAsync(Path.Combine(folder, "bad.bpmn"), bad);
        await File.WriteAllTextAsync(Path.Combine(folder, "broken.xml"), "<definitions>\n  <process></definitions>");

        var printed = await UarProcess.RunAsync(2, folder, "workflow check good.xml bad.bpmn broken.xml");
        Assert.Contains("good.xml: no findings", printed);
        Assert.Matches(@"bad\.bpmn:\d+: error: grant: .* \[grant-after-timeout\]\s+path: start -> review -> review-deadline -> late -> grant", printed);
        Assert.Matches(@"broken\.xml:2:\d+: error: ", printed);
        var findings = JsonNode.Parse(await UarProcess.RunAsync(1, folder, "workflow check --json bad.bpmn"))!.AsArray();
        Assert.Equal(["grant-after-timeout", "grant-without-approval"], findings.Select(finding => (string?)finding!["rule"]).Order());
        Assert.Equal(3, Directory.GetFileSystemEntries(folder).Length);

        var data = $"--data {campus.Site.DataFolder}";
        Assert.Contains("mine is at version 1", await UarProcess.RunAsync(1, folder, $"workflow publish bad.bpmn good.xml {data}"));
        Assert.Equal(good, (await UarProcess.RunAsync(0, folder, $"workflow export mine {data}")).TrimEnd());
        await campus.UseFormAsync("mine");
        await campus.AskAsAsync("student", "mine");
        Assert.Contains("There is no database", await UarProcess.RunAsync(2, folder, "workflow export temporary --data mistyped"));
        Assert.Equal(3, Directory.GetFileSystemEntries(folder).Length);

        Assert.Contains(
            "grant-after-timeout",
            (await (await campus.As("owner")).PostTextAsync("/api/workflows", bad, "application/xml")).Expect(400).Text);
        await File.WriteAllTextAsync(Path.Combine(folder, "new.bpmn"), bad.Replace("\"mine\"", "\"other\"", StringComparison.Ordinal));
        var start = await Assert.ThrowsAnyAsync<Exception>(
            () => campus.Site.RestartAsync(campus.Site.Setup with { WorkflowsFolder = folder }));
        Assert.Contains("grant-after-timeout", start.Message);

        await File.WriteAllTextAsync(Path.Combine(folder, "copy.bpmn"), good);
        var twins = await Assert.ThrowsAnyAsync<Exception>(
            () => campus.Site.RestartAsync(campus.Site.Setup with { WorkflowsFolder = folder }));
        Assert.Contains("has the same process id, 'mine'", twins.Message);
    }
}
