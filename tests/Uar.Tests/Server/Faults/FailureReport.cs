using Microsoft.EntityFrameworkCore;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Tests.Server.Faults;

/// <summary>
/// What a failed fault run leaves behind. The same seed seldom fails the same way, so this has to be enough to find the cause.
/// </summary>
internal static class FailureReport
{
    public static async Task WriteAsync(Cluster cluster, ITestOutputHelper output)
    {
        void Write(string title, IEnumerable<string> lines) => output.WriteLine($"{title}:\n{string.Join('\n', lines)}");

        foreach (var node in cluster.Nodes)
        {
            // Outages fill the log with stack traces, of which only the last are worth their room.
            var lines = node.Output.Split('\n');
            var earlier = lines.SkipLast(60).Where(line => !line.StartsWith("   ", StringComparison.Ordinal)).TakeLast(100);
            Write($"The log of {node.Url} ends", earlier.Concat(lines.TakeLast(60)));
        }

        Write("The last mails", cluster.Smtp.Messages.TakeLast(30).Select(mail => $"{mail.To}: {mail.Subject}"));

        // The database may be the part that is away.
        var stored = Task.Run(async () => (
            Jobs: await cluster.UnfinishedJobsAsync(),
            Assignments: await cluster.DbAsync(db => db.Assignments.Unconfirmed().Include(each => each.Person).ToListAsync()),
            History: await cluster.DbAsync(db => db.History.OrderByDescending(line => line.At).Take(30).ToListAsync())));
        if (await Task.WhenAny(stored, Task.Delay(TimeSpan.FromSeconds(20))) == stored)
        {
            var (jobs, assignments, history) = await stored;
            Write("Unfinished jobs", jobs.Select(job => job.ToString()));
            Write("Unconfirmed assignments", assignments.Select(each => $"{each.Person.Username} {each.Wanted}: {each.Reason}"));
            Write("The history ends, newest first", history.Select(line => $"{line.At:T} {line.RequestId} {line.Text}"));
        }
    }
}
