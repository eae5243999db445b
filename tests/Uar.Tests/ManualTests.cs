using System.Runtime.CompilerServices;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Steps;
using Uar.Tests.Support;
using Uar.Workflows.Model;

namespace Uar.Tests;

public sealed class ManualTests
{
    [Fact]
    public async Task The_activity_reference_is_what_uar_workflow_activities_prints()
    {
        await using var site = await TestSite.StartAsync();

        var reference = ActivityReference.Of(site.Services.GetRequiredService<ActivityCatalog>().Declarations.Values);

        Assert.EndsWith(reference, await File.ReadAllTextAsync(Page("workflows.md")));
    }

    private static string Page(string name, [CallerFilePath] string here = "") => Path.Combine(Path.GetDirectoryName(here)!, "..", "..", "docs", name);
}
