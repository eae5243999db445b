namespace Uar.Tests.Support;

public static class Repository
{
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
