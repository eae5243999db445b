using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using Uar.Core;
using Uar.Tests.Support;
using static ArchUnitNET.Fluent.ArchRuleDefinition;

namespace Uar.Tests;

public sealed class ArchitectureTests
{
    /// <summary>Each may use only those before it.</summary>
    private static readonly string[] Areas = ["Platform", "People", "Access", "Provisioning", "Processes", "Site", "Bulk", "Insight"];

    private static readonly Lazy<Architecture> Core = new(() => new ArchLoader()
        .LoadNamespacesWithinAssembly(typeof(CoreServices).Assembly, [.. Areas.Select(area => $"Uar.Core.{area}")]).Build());

    [Theory]
    [InlineData("Uar.Workflows")]
    [InlineData("Uar.Core", "Uar.Workflows")]
    [InlineData("Uar.Connectors", "Uar.Core", "Uar.Workflows")]
    [InlineData("Uar.Activities", "Uar.Connectors", "Uar.Core", "Uar.Workflows")]
    [InlineData("Uar.Portal", "Uar.Core", "Uar.Workflows")]
    [InlineData("Uar.Studio", "Uar.Core", "Uar.Workflows")]
    [InlineData("uar", "Uar.Activities", "Uar.Connectors", "Uar.Core", "Uar.Portal", "Uar.Studio", "Uar.Workflows")]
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
        Assert.Contains(ReferencesOf("Uar.Core"), name => Regex.IsMatch(name, Impure));
    }

    [Fact]
    public void Every_folder_of_Core_is_an_area()
    {
        var folders = Directory.GetDirectories(Repository.PathOf("src/Uar.Core")).Select(Path.GetFileName);

        Assert.Equal(Areas.Order(), folders.Except(["bin", "obj", "Migrations"]).Order());
    }

    [Fact]
    public void An_area_uses_only_the_areas_before_it() => Assert.Empty(TypesOutOfOrder(Areas));

    [Fact]
    public void In_another_order_the_same_check_fails() => Assert.Contains("SignIn", TypesOutOfOrder(["People", "Platform"]));

    /// <summary>The database is left out, as each area has a part of that class.</summary>
    private static List<string> TypesOutOfOrder(string[] areas) =>
    [
        .. from place in Enumerable.Range(1, areas.Length - 1)
           let rule = Types().That().ResideInNamespaceMatching(Pattern(areas[place - 1]))
               .Should().NotDependOnAnyTypesThat().ResideInNamespaceMatching(Pattern(areas[place..]))
           from result in rule.Evaluate(Core.Value)
           where !result.Passed && result.EvaluatedObject is IType { Name: not "UarDb" }
           select ((IType)result.EvaluatedObject).Name,
    ];

    private static string Pattern(params string[] areas) => $@"^Uar\.Core\.({string.Join('|', areas)})\b";

    private static List<string> ReferencesOf(string project) =>
        [.. System.Reflection.Assembly.Load(project).GetReferencedAssemblies().Select(name => name.Name!)];
}
