using Uar.Core.Platform.Settings;
using Uar.Tests.Access.Policies;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Configuration;

public sealed class ApplyTests : IDisposable
{
    private readonly ConfigFiles _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    [InlineData(DatabaseKind.Postgres)]
    public async Task An_export_changes_nothing_an_edit_applies_and_a_change_in_the_studio_is_a_conflict(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        (await campus.OfferAsync("logs", PolicyCalls.TwoStages)).Expect(201);
        await _files.ExportAsync(campus);
        Assert.Contains("No changes", await _files.ApplyAsync(0, campus));
        await _files.CheckAsync(0);

        _files["resources/logs.yaml"] = _files["resources/logs.yaml"].Replace("P7D", "2 days");
        Assert.Matches(@"- longestDuration: P7D\s+\+ longestDuration: P2D", await _files.ApplyAsync(0, campus, "--dry-run"));
        Assert.Equal("P7D", (await ResourceAsync(campus, "logs"))["longestDuration"]);
        await _files.ApplyAsync(0, campus);
        Assert.Equal("P2D", (await ResourceAsync(campus, "logs"))["longestDuration"]);

        // A second edit needs no export between.
        _files["resources/logs.yaml"] = _files["resources/logs.yaml"].Replace("2 days", "1 day");
        await _files.ApplyAsync(0, campus);

        // Also when it puts back what was exported.
        (await campus.ChangeAsync("logs", "longestDuration: 'P7D'")).Expect(200);
        Assert.Contains("resources/logs.yaml: conflict", await _files.ApplyAsync(1, campus));
        (await campus.ChangeAsync("logs", "name: 'Named in the studio'")).Expect(200);
        Assert.Contains("resources/logs.yaml: conflict", await _files.ApplyAsync(1, campus));
        Assert.Equal("Named in the studio", (await ResourceAsync(campus, "logs"))["name"]);
        await _files.ApplyAsync(0, campus, "--overwrite");
        Assert.Equal("The logs", (await ResourceAsync(campus, "logs"))["name"]);

        (await campus.ChangeAsync("logs", "name: 'Exported again'")).Expect(200);
        await _files.ExportAsync(campus);
        _files["resources/logs.yaml"] += "removesExtraMembers: true\n";
        Assert.Contains("without a grant is removed", await _files.ApplyAsync(1, campus));
    }

    [Fact]
    public async Task Ending_access_names_the_person_and_waits_for_confirm()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("logs")).Expect(201);
        await campus.GetAsync("student", "logs");
        await _files.ExportAsync(campus);
        _files["resources/logs.yaml"] += "policy:\n  eligible: role:faculty\n";

        Assert.Contains("Sam Student (student) loses", await _files.ApplyAsync(1, campus));
        Assert.Equal("logs", await campus.HeldByAsync("student"));

        await _files.ApplyAsync(0, campus, "--confirm");
        await Eventually.TrueAsync(async () => await campus.HeldByAsync("student") == "");
    }

    [Fact]
    public async Task One_fault_applies_nothing_and_what_the_files_leave_out_stays_until_it_is_pruned()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("old")).Expect(201);
        await _files.ExportAsync(campus);
        File.Delete(Path.Combine(_files.Root, "resources/old.yaml"));
        _files["resources/audit.yaml"] = ConfigFiles.Resource("audit", "policy: {conflicts: [deploy]}");
        _files["resources/deploy.yaml"] = ConfigFiles.Resource("deploy", "policy: {conflicts: [audit]}");
        _files["resources/wrong.yaml"] = ConfigFiles.Resource("wrong", "owners: [user:nobody]");

        Assert.Contains("wrong.yaml:6: error", await _files.ApplyAsync(1, campus));
        (await ResourceAsync(campus, "audit")).Expect(404);

        File.Delete(Path.Combine(_files.Root, "resources/wrong.yaml"));
        Assert.Matches(@"kept unless you give --prune:\s+resources/old.yaml", await _files.ApplyAsync(0, campus));
        Assert.Equal("deploy", (await ResourceAsync(campus, "audit")).Json["policy"]!["conflicts"]![0]!.ToString());
        (await ResourceAsync(campus, "old")).Expect(200);
        await campus.GetAsync("student", "deploy");

        await _files.ApplyAsync(0, campus, "--prune");
        (await ResourceAsync(campus, "old")).Expect(404);
    }

    [Fact]
    public async Task An_edited_mail_and_workflow_reach_the_running_site()
    {
        await using var campus = await Campus.StartAsync();
        await _files.ExportAsync(campus);
        var mail = Path.GetRelativePath(_files.Root, Directory.GetFiles(Path.Combine(_files.Root, "workflows/templates")).Order().First());
        _files[mail] += "\nWith greetings from git.\n";
        _files["workflows/temporary.bpmn"] = _files["workflows/temporary.bpmn"].Replace("label=\"Purpose\"", "label=\"Ticket\"");

        Assert.Contains("Applied 2 changes", await _files.ApplyAsync(0, campus));

        await Eventually.TrueAsync(
            async () => (await (await campus.As("student")).GetAsync("/api/forms/temporary")).Text.Contains("Ticket"));
        using var again = new ConfigFiles();
        await again.ExportAsync(campus);
        Assert.EndsWith("With greetings from git.\n", again[mail]);
    }

    private static async Task<Reply> ResourceAsync(Campus campus, string key) =>
        await (await campus.As("admin")).GetAsync($"/api/resources/{key}");
}
