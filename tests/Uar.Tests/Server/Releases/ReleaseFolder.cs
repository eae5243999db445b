using Uar.Core.Platform.Storage;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases;

/// <summary>What one release left in tests/releases for all later ones to live up to. <c>scripts/record-release</c> fills it.</summary>
public sealed class ReleaseFolder(string version)
{
    private static readonly string Root = Repository.PathOf("tests/releases");

    public static IEnumerable<string> Versions => Directory.GetDirectories(Root).Select(folder => Path.GetFileName(folder));

    public Version Version => Version.Parse(version);

    public static string NewFile(string name)
    {
        var path = new ReleaseFolder(Release.Current.ToString()).PathOf(name);
        Assert.False(File.Exists(path), $"{path} is recorded already. Raise the Version in Directory.Build.props.");
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }

    public string PathOf(string name) => Path.Combine(Root, version, name);
}
