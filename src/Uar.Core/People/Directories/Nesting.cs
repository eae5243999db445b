namespace Uar.Core.People.Directories;

public static class Nesting
{
    /// <summary>Walks nested groups, and returns each group that it reaches once, even when groups form a cycle.</summary>
    /// <param name="step">Gives the groups one level above, or one level below.</param>
    public static async Task<List<string>> ReachAsync(IEnumerable<string> start, Func<List<string>, Task<IEnumerable<string>>> step)
    {
        var reached = new HashSet<string>();
        for (var level = start.ToList(); level.Count > 0;)
        {
            level = [.. (await step(level)).Where(reached.Add)];
        }

        return [.. reached];
    }
}
