using System.Text;
using System.Xml.Linq;
using Uar.Tests.Support;
using Uar.Workflows.Comparing;
using Uar.Workflows.Reading;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Studio.Designer;

[Collection(typeof(SharedDesignerSite))]
public sealed class ImportTests(DesignerSite site) : IAsyncDisposable
{
    public async ValueTask DisposeAsync() => await site.CloseTabsAsync();

    [Fact]
    public async Task Files_of_other_tools_get_findings_and_lose_no_element()
    {
        var data = Environment.GetEnvironmentVariable("UAR_TEST_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(data), "Set UAR_TEST_DATA to a folder that holds bpmn-miwg/*.bpmn.");
        var paths = Directory.GetFiles(Path.Combine(data, "bpmn-miwg"), "*.bpmn");
        Assert.NotEmpty(paths);
        var tab = await OpenNewAsync("foreign");
        var losses = new List<string>();
        foreach (var path in paths.Order())
        {
            var (name, file) = (Path.GetFileName(path), await File.ReadAllBytesAsync(path, TestContext.Current.CancellationToken));
            await tab.ImportAsync(name, file);
            await Expect(tab.Verdict).ToContainTextAsync("to mend");
            await tab.WaitUntilSavedAsync();

            var kept = Census(await site.DraftAsync("foreign"), "foreign");
            var lost = Census(BpmnReader.TextOf(file), BpmnReader.Read(file).Key)
                .Where(each => kept.GetValueOrDefault(each.Key) < each.Value);
            losses.AddRange(lost.Select(each => $"{name}: {each.Value - kept.GetValueOrDefault(each.Key)} of {each.Key}"));
        }

        Assert.True(losses.Count == 0, string.Join('\n', losses));
    }

    [Fact]
    public async Task Shipped_workflows_come_back_with_the_same_meaning()
    {
        var tab = await OpenNewAsync("shipped");
        foreach (var key in (string[])["internal", "external", "temporary", "sponsored", "renewal", "expiry", "profile-link"])
        {
            var file = Encoding.UTF8.GetBytes(
                (await (await site.Campus.As("owner")).GetAsync($"/api/workflows/{key}/versions/1")).Expect(200).Text);
            await tab.ImportAsync($"{key}.bpmn", file);
            await Expect(tab.Notice).Not.ToContainTextAsync("laid out");
            var exported = Encoding.UTF8.GetString(await tab.DownloadAsync());
            AssertSameMeaning(file, Encoding.UTF8.GetBytes(exported.Replace("id=\"shipped\"", $"id=\"{key}\"", StringComparison.Ordinal)));
        }
    }

    [Fact]
    public async Task A_file_without_layout_is_laid_out_in_any_encoding_and_a_broken_one_leaves_the_draft_alone()
    {
        var tab = await OpenNewAsync("typed");
        var text = Sample("typed").Replace("label=\"Days\"", "label=\"Durée – jours\"", StringComparison.Ordinal)
            .ReplaceLineEndings("\r\n");
        foreach (var encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode, CodePagesEncodingProvider.Instance.GetEncoding(1252)!])
        {
            byte[] file =
                [.. encoding.Preamble, .. encoding.GetBytes($"<?xml version=\"1.0\" encoding=\"{encoding.WebName}\"?>\r\n{text}")];
            await tab.ImportAsync($"{encoding.WebName}.bpmn", file);
            await Expect(tab.Notice).ToContainTextAsync("laid out");
            var exported = await tab.DownloadAsync();
            AssertSameMeaning(Encoding.UTF8.GetBytes(text), exported);
            AssertAllDrawn(exported);
        }

        await tab.WaitUntilSavedAsync();
        var draft = await site.DraftAsync("typed");
        await tab.ChooseFileAsync("broken.bpmn", "<definitions>\n  <process>\n</definitions>"u8.ToArray());
        await Expect(tab.Notice).ToContainTextAsync("broken.bpmn was not imported (line 3, column 3)");
        await tab.ChooseFileAsync("huge.bpmn", new byte[BpmnReader.MostBytes + 1]);
        await Expect(tab.Notice).ToContainTextAsync("larger than 2 MB");
        Assert.Equal(draft, await site.DraftAsync("typed"));
        Assert.Equal(draft, Encoding.UTF8.GetString(await tab.DownloadAsync()));

        await tab.ImportAsync("other.bpmn", Encoding.UTF8.GetBytes(new Diagram("other").Flow("start", "no").ToString()));
        await Expect(tab.Notice).ToContainTextAsync("had the id ‘other’");
        await tab.WaitUntilSavedAsync();
        Assert.DoesNotContain("Durée", await site.DraftAsync("typed"));
        await tab.Button("Undo the import").ClickAsync();
        await site.Campus.Site.WaitUntilAsync(async () => await site.DraftAsync("typed") == draft, "the earlier draft is back");
    }

    [Fact]
    public async Task Spellings_that_only_the_server_would_understand_keep_their_meaning()
    {
        var tab = await OpenNewAsync("spelt");
        var plain = Sample("spelt").Replace("review", "prufung", StringComparison.Ordinal);
        var odd = Sample("grant").Replace("<process id=\"grant\"", "<process id=\"2nd\" name=\"spelt\"", StringComparison.Ordinal)
            .Replace("attachedToRef=\"", "attachedToRef=\"uar:", StringComparison.Ordinal)
            .Replace("cancelActivity=\"true\"", "cancelActivity=\"1\"", StringComparison.Ordinal)
            .Replace("review", "prüfung", StringComparison.Ordinal)
            .Replace("xmlns:uar", "xmlns:u", StringComparison.Ordinal).Replace(" uar:", " u:", StringComparison.Ordinal)
            .Replace("<uar:", "<u:", StringComparison.Ordinal);

        await tab.ImportAsync("odd.bpmn", Encoding.UTF8.GetBytes(odd));

        await Expect(tab.Notice).ToContainTextAsync("prüfung");
        await Expect(tab.Verdict).ToContainTextAsync("No findings");
        var exported = await tab.DownloadAsync();
        AssertSameMeaning(Encoding.UTF8.GetBytes(plain), exported);
        AssertAllDrawn(exported);
    }

    internal static string Sample(string key) => new Diagram(key).Approval("review", "resource").Service("grant", "access.grant")
        .Chain("start", "review").Flow("review", "grant", "approved").Flow("grant", "yes").ToString();

    private static void AssertSameMeaning(byte[] file, byte[] exported)
    {
        var (before, after) = (BpmnReader.Read(file), BpmnReader.Read(exported));
        Assert.Empty(
            ProcessDiff.Between(before, after).Select(change => $"{change.Id} {change.Kind}: {string.Join(", ", change.Differences)}"));

        // A choice takes the first way that fits.
        Assert.Equal(before.Flows.Select(flow => flow.Id), after.Flows.Select(flow => flow.Id));
    }

    private static void AssertAllDrawn(byte[] file)
    {
        var process = BpmnReader.Read(file);
        var drawn = XElement.Parse(BpmnReader.TextOf(file)).Descendants().Attributes("bpmnElement").Select(each => each.Value);
        Assert.Empty(process.Nodes.Select(node => node.Id).Concat(process.Flows.Select(flow => flow.Id)).Except(drawn));
    }

    /// <summary>How often each element occurs, by its name and id. Layout and other tools' extensions count too.</summary>
    private static Dictionary<string, int> Census(string xml, string key) => XElement.Parse(xml).Descendants()
        .CountBy(element => (element.Name.LocalName, element.Attribute("id")?.Value) switch
        {
            ("process", var id) when id == key => "the process",

            // The same element, which is saved as an expression with an xsi:type.
            ("formalExpression", var id) => $"{element.Name.Namespace + "expression"} {id}",
            (_, var id) => $"{element.Name} {id}",
        }).ToDictionary();

    private async Task<DesignerTab> OpenNewAsync(string key)
    {
        await site.Campus.PublishAsync(Sample(key));
        return await site.OpenAsync(key);
    }
}
