using System.Collections.Concurrent;
using System.Diagnostics;

namespace Uar.Tests.Server.Faults;

/// <summary>Prints what a fault run does, and counts the faults that it injects.</summary>
internal sealed class FaultLog(ITestOutputHelper output)
{
    private readonly Stopwatch _elapsed = Stopwatch.StartNew();
    private readonly ConcurrentQueue<string> _brokenParts = new();

    public int Total => _brokenParts.Count;

    public string ByPart =>
        string.Join(", ", _brokenParts.Order().CountBy(part => part).Select(each => $"{each.Key} {each.Value}"));

    public void Inject(string part, string text)
    {
        _brokenParts.Enqueue(part);
        Note(text);
    }

    public void Note(string text) => output.WriteLine($"{_elapsed.Elapsed.TotalSeconds,6:0.0} s  {text}");
}
