namespace Uar.Core.Platform.Storage;

public static class Release
{
    /// <summary>The <c>Version</c> of Directory.Build.props, without a suffix.</summary>
    public static Version Current { get; } = Version.Parse(typeof(Release).Assembly.GetName().Version!.ToString(3));
}
