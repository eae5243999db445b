using System.Reflection;

namespace Uar.Tests;

public sealed class ArchitectureTests
{
    [Theory]
    [InlineData("Uar.Workflows")]
    [InlineData("Uar.Core", "Uar.Workflows")]
    [InlineData("Uar.Activities", "Uar.Core", "Uar.Workflows")]
    [InlineData("Uar.Studio", "Uar.Core", "Uar.Workflows")]
    [InlineData("uar", "Uar.Activities", "Uar.Core", "Uar.Studio", "Uar.Workflows")]
    public void References_point_one_way(string project, params string[] allowed)
    {
        var ours = ReferencesOf(project).Where(name => name.StartsWith("uar", StringComparison.OrdinalIgnoreCase)).ToList();

        Assert.Empty(ours.Except(allowed));
        Assert.Equal(allowed.Length > 0, ours.Count > 0);
    }

    [Fact]
    public void The_workflow_library_reaches_no_database_or_network()
    {
        const string Impure = @"^(Microsoft\.(EntityFrameworkCore|AspNetCore|Data)|Npgsql|Wolverine|System\.(Data|Net\.(Http|Sockets)))";

        Assert.All(ReferencesOf("Uar.Workflows"), name => Assert.DoesNotMatch(Impure, name));
        Assert.Contains(ReferencesOf("Uar.Core"), name => System.Text.RegularExpressions.Regex.IsMatch(name, Impure));
    }

    private static List<string> ReferencesOf(string project) => [.. Assembly.Load(project).GetReferencedAssemblies().Select(name => name.Name!)];
}
