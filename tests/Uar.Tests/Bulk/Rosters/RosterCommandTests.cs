using System.Text.Json.Nodes;
using Uar.Tests.Server.Host;

namespace Uar.Tests.Bulk.Rosters;

public sealed class RosterCommandTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("uar-roster-");

    [Fact]
    public async Task Preview_prints_each_kind_as_JSON_and_writes_nothing()
    {
        foreach (var list in SampleList.All)
        {
            await File.WriteAllBytesAsync(Path.Combine(_folder.FullName, "list.xlsx"), TestWorkbook.Of(list.WithDays(day => day)));

            var printed = await PreviewAsync(0, list == SampleList.AccountList ? "list.xlsx" : $"list.xlsx --kind {list.Kind.Name}");

            var rows = JsonNode.Parse(printed)!.AsArray().Select(row => row!.AsObject()).ToList();
            Assert.All(rows, row => Assert.Equal(list.Header, row.Select(field => field.Key)));
            Assert.Equal(list.Rows, rows.Select(row => row.Select(field => (string?)field.Value ?? "").ToArray()));
        }

        Assert.Single(_folder.GetFileSystemInfos());
    }

    [Fact]
    public async Task A_bad_row_is_a_finding_and_an_open_question_is_unreadable_input()
    {
        await File.WriteAllTextAsync(
            Path.Combine(_folder.FullName, "list.csv"), "name,email,expires\nAda,ada@college.test,03/04/2027\nBob,bob\n");

        Assert.Matches("^Day and month are ambiguous: .* --dates day-first", await PreviewAsync(2, "list.csv"));
        var printed = await PreviewAsync(1, "list.csv --dates day-first");
        Assert.Contains("\"expires\": \"2027-04-03\"", printed);
        Assert.Contains("Row 3: 'bob' is not one e-mail address.", printed);
        Assert.DoesNotContain("Bob", printed);
        Assert.StartsWith("mistyped.csv cannot be read", await PreviewAsync(2, "mistyped.csv"));
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private Task<string> PreviewAsync(int exitCode, string arguments) =>
        UarProcess.RunAsync(exitCode, _folder.FullName, $"roster preview {arguments}");
}
