namespace Uar.Core.People.Leaving;

/// <summary>The limit above which a mass loss of access is more likely a fault, so that an admin must confirm it first.</summary>
public static class Unusual
{
    public const int Many = 25;
    private const int Handful = 5;

    /// <summary>True for more than 25, or for more than 5 when that is also over a quarter of the total.</summary>
    public static bool AreMany(int count, int of) => count > Many || (count > Handful && count * 4 > of);
}
