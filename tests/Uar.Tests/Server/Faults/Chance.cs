namespace Uar.Tests.Server.Faults;

internal static class Chance
{
    /// <summary>A generator for work that runs side by side with its owner's, as one is not safe to share between threads.</summary>
    public static Random Fork(this Random random)
    {
        lock (random)
        {
            return new Random(random.Next());
        }
    }

    public static T OneOf<T>(this Random random, IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    public static Task PauseAsync(this Random random, double leastSeconds, double mostSeconds) =>
        Task.Delay(random.Next((int)(leastSeconds * 1000), (int)(mostSeconds * 1000)));
}
