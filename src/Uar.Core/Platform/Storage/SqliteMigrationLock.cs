using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// On SQLite, EF's lock is a row. A process that is killed while it starts leaves that behind, and every later start would wait for
/// ever. A lock on a file ends with its process, so whoever holds it may clear the row.
/// </summary>
internal static class SqliteMigrationLock
{
    private const int BusyOnLinux = 11;
    private const int BusyOnMacOS = 35;
    private const int BusyOnWindows = unchecked((int)0x80070020);

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    public static async Task<IDisposable> TakeAsync(DbContext migrator, CancellationToken ct)
    {
        var file = await OpenAloneAsync($"{migrator.Database.GetDbConnection().DataSource}.lock", ct);
        try
        {
            if (await migrator.Database.CanConnectAsync(ct))
            {
                await migrator.Database.ExecuteSqlRawAsync("DROP TABLE IF EXISTS __EFMigrationsLock", ct);
            }

            return file;
        }
        catch
        {
            await file.DisposeAsync();
            throw;
        }
    }

    private static async Task<FileStream> OpenAloneAsync(string path, CancellationToken ct)
    {
        while (true)
        {
            try
            {
                return new FileStream(
                    path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose);
            }
            catch (IOException error) when (error.HResult is BusyOnLinux or BusyOnMacOS or BusyOnWindows)
            {
                await Task.Delay(Pause, ct);
            }
        }
    }
}
