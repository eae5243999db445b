namespace Uar.Connectors.Targets;

internal static class ReadLag
{
    private const int FirstPauseMs = 20;

    /// <summary>
    /// Polls at growing intervals until a change shows or the time is up. That is faster than the job's retry a second later.
    /// </summary>
    public static async Task<bool> PollUntilAsync(Func<Task<bool>> shows, TimeSpan patience, CancellationToken ct)
    {
        for (var pause = TimeSpan.FromMilliseconds(FirstPauseMs); !await shows(); pause *= 2)
        {
            if (pause * 2 > patience)
            {
                return false;
            }

            await Task.Delay(pause, ct);
        }

        return true;
    }
}
