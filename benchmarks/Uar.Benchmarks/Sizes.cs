namespace Uar.Benchmarks;

internal static class Sizes
{
    /// <summary>Set by <c>--small</c>, which shows quickly that the benchmarks of large sites still work.</summary>
    public static bool AreSmall { get; set; }

    public static int Of(int full) => AreSmall ? full / 20 : full;
}
