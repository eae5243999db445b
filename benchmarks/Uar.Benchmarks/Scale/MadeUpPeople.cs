namespace Uar.Benchmarks.Scale;

internal sealed record MadeUpPerson(int Number, string FirstName, string Surname)
{
    public string Name => $"{FirstName} {Surname}";

    public string Username => $"{FirstName[0]}{Surname}{Number}".ToLowerInvariant();
}

/// <summary>The same people in every run. They share 30 first names and 900 surnames.</summary>
internal static class MadeUpPeople
{
    private static readonly string[] FirstNames =
        "Ada Ben Chen Dana Eli Farah Gus Hana Ivan Jo Kofi Lena Mei Noor Omar Pia Quinn Rosa Sam Tara Uma Vik Wei Xena Yuki Zoe Amir Bea Cruz Dev".Split(' ');

    private static readonly string[] Starts =
        "Ash Black Carl Dun East Fair Green Hart Ing Jans King Lang Mor Nor Oak Pem Quar Red Stan Thorn Up Vand West Yar Zim Brad Cald Hol Lind Mar".Split(' ');

    private static readonly string[] Ends =
        "ley wood son ford man field berg well ham sen ton worth gan ris land broke by dale more hill shaw ez ini ova ski stein quist ier ado ura".Split(' ');

    public static IEnumerable<MadeUpPerson> Take(int count)
    {
        var random = new Random(Seed: 1);
        string Any(string[] choices) => choices[random.Next(choices.Length)];
        return [.. Enumerable.Range(1, count).Select(number => new MadeUpPerson(number, Any(FirstNames), Any(Starts) + Any(Ends)))];
    }
}
