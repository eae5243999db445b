namespace Uar.Core.Platform.Storage;

public static class Ids
{
    /// <summary>Ordered by time, which keeps indexes compact. Text, so that imported ids fit the same columns.</summary>
    public static string New() => Guid.CreateVersion7().ToString("N");
}
