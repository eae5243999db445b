namespace Uar.Tests.Support;

public static class Repository
{
    /// <summary>The product's C# and Razor files that people write.</summary>
    public static IEnumerable<string> SourceFiles() => Directory.EnumerateFiles(PathOf("src"), "*.cs*", SearchOption.AllDirectories)
        .Where(file => Path.GetExtension(file) is ".cs" or ".cshtml")
        .Where(file => !Path.GetRelativePath(PathOf("src"), file)
            .Split(Path.DirectorySeparatorChar).Intersect(["obj", "bin", "Migrations"]).Any());

    public static string PathOf(string relative)
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Uar.sln")))
        {
            folder = folder.Parent ?? throw new FileNotFoundException("The tests must run from inside the repository.");
        }

        return Path.Combine(folder.FullName, relative);
    }
}
