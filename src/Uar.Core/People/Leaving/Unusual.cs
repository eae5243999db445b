namespace Uar.Core.People.Leaving;

/// <summary>When so many would lose access at once that a fault is the likelier cause, and an admin is asked first.</summary>
public static class Unusual
{
    public const int Many = 25;
    private const int Handful = 5;

    /// <summary>More than a handful is unusual when it is also a quarter of all, or many by any measure.</summary>
    public static bool AreMany(int count, int of) => count > Many || (count > Handful && count * 4 > of);
}
