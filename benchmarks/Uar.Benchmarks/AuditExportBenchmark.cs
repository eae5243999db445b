using System.Diagnostics;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Benchmarks;

/// <summary>Runs <c>uar audit export</c> as a process of its own over logs of two sizes, and watches its peak memory.</summary>
internal static class AuditExportBenchmark
{
    private static readonly int[] Sizes = [100_000, 1_000_000];

    public static async Task RunAsync()
    {
        Console.WriteLine($"{"Events",10}{"Output",12}{"Time",10}{"Peak memory",14}");
        foreach (var size in Sizes)
        {
            var folder = Directory.CreateTempSubdirectory("uar-benchmark-");
            try
            {
                await FillAsync(folder.FullName, size);
                await ExportAsync(folder.FullName, size);
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        }
    }

    /// <summary>Fills the audit log. The export does not verify seals, so random ones of the right length are enough.</summary>
    private static async Task FillAsync(string folder, int size)
    {
        await using var db = Migrators.For(
            new DatabaseSettings(DatabaseKind.Sqlite, $"Data Source={Path.Combine(folder, "uar.db")};Pooling=false"));
        await db.Database.MigrateAsync();
        db.Database.SetCommandTimeout(TimeSpan.FromMinutes(10));
        await db.Database.ExecuteSqlAsync($"""
            WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {size})
            INSERT INTO AuditEvents (Type, At, Actor, TargetKind, TargetId, "After", Channel, Address, TraceId, Uid, Sequence, Seal)
            SELECT 'task.decided', {DateTimeOffset.UnixEpoch.UtcTicks} + n * 10000000, 'approver', 'request', printf('%032x', n),
                json_object('outcome', 'approved', 'comment', hex(randomblob(40))), 'studio', '192.0.2.1', hex(randomblob(16)),
                printf('%032x', n), n, hex(randomblob(36))
            FROM numbers
            """);
    }

    private static async Task ExportAsync(string folder, int size)
    {
        var start = new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "uar.dll"), "audit", "export", "--data", folder])
        {
            RedirectStandardOutput = true,
            WorkingDirectory = folder,
            Environment = { ["ENCRYPTION_SECRET"] = new string('b', 32), ["DATABASE_URL"] = null, ["SECRETS_DIR"] = null },
        };
        var watch = Stopwatch.StartNew();
        using var uar = Process.Start(start)!;
        var buffer = new byte[64 * 1024];
        var (lines, bytes, peak) = (0, 0L, 0L);
        while (await uar.StandardOutput.BaseStream.ReadAsync(buffer) is > 0 and var count)
        {
            var before = lines;
            (lines, bytes) = (lines + buffer.AsSpan(0, count).Count((byte)'\n'), bytes + count);

            // Peak memory cannot be read after the process exits. With 1,000 lines left, it is still blocked writing to the pipe.
            if (before < size - 1000 && lines >= size - 1000)
            {
                uar.Refresh();
                peak = uar.PeakWorkingSet64;
            }
        }

        await uar.WaitForExitAsync();
        if (uar.ExitCode != 0 || lines != size)
        {
            throw new InvalidOperationException($"The export ended with code {uar.ExitCode} after {lines} of {size} events.");
        }

        Console.WriteLine($"{lines,10}{bytes / 1_000_000,9} MB{watch.Elapsed.TotalSeconds,8:F1} s{peak / 1_000_000,11} MB");
    }
}
