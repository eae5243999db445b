using Uar.Core.Processes.Configuration;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Configuration;

public sealed class CheckTests : IDisposable
{
    private readonly ConfigFiles _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public void A_file_as_people_type_it_reads_like_a_clean_one()
    {
        _files["resources/logs.yaml"] = "name: '2027'\napprovers:\n  - role:approver\nlongestDuration: PT8H\n";
        var clean = Assert.Single(ConfigFolder.Read(_files.Root).Items).Text;

        _files["resources/logs.yaml"] =
            "\uFEFF# Ours\r\n---\r\nlongestDuration: 8 hours # a shift\r\napprovers: role:approver\r\nname: 2027";

        Assert.Equal(clean, Assert.Single(ConfigFolder.Read(_files.Root).Items).Text);
    }

    [Theory]
    [InlineData(
        "name: A\npolicy:\n  stages:\n    - name: a\n      aprovers: []",
        "5: error: There is no field 'aprovers' here. Did you mean 'approvers'?")]
    [InlineData("name: A\nconfirm: true", "2: error: There is no field 'confirm'")]
    [InlineData("name: A\nretired: perhaps", "2: error: 'retired' must be true or false.")]
    [InlineData("name: A\nname: B", "error: This is not valid YAML")]
    [InlineData("name: A\n---\nname: B", "3: error: A second document")]
    [InlineData("name: [[[[[[[[[[[[A]]]]]]]]]]]]", "1: error: This is nested more than 10 deep.")]
    [InlineData("key: other\nname: A", "1: error: The key must be the file's name")]
    [InlineData("# Nothing yet", "1: error: The file is empty.")]
    public void A_fault_has_its_file_and_line(string text, string expected)
    {
        _files["resources/logs.yaml"] = text;

        var fault = Assert.Single(ConfigFolder.Read(_files.Root).Faults);

        Assert.StartsWith(Path.Combine(_files.Root, "resources", "logs.yaml:"), fault);
        Assert.Contains(expected, fault);
    }

    [Fact]
    public async Task Without_a_site_the_check_refuses_a_workflow_that_skips_a_stage()
    {
        _files["workflows/drawn.bpmn"] = new Diagram("drawn", "logs").Approval("review", "resource").Service("grant", "access.grant")
            .Chain("start", "review").Flow("review", "grant", "approved").Flow("grant", "yes").ToString();
        _files["resources/logs.yaml"] = ConfigFiles.Resource("logs").Replace("temporary", "drawn");
        await _files.CheckAsync(0);

        _files["resources/logs.yaml"] += "policy: {stages: [{name: guard, approvers: role:faculty}]}";

        Assert.Matches(@"drawn\.bpmn:\d+: error: .*guard", await _files.CheckAsync(1));
    }

    [Fact]
    public void The_schemas_beside_the_examples_are_those_of_the_types() => Assert.All(
        ConfigItem.YamlTypes,
        each => Assert.Equal(YamlFile.SchemaOf(each.Value), File.ReadAllText(Repository.PathOf($"examples/schemas/{each.Key}.json"))));
}
