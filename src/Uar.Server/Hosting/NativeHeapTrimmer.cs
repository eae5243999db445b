using System.Runtime.InteropServices;

namespace Uar.Server.Hosting;

/// <summary>
/// glibc keeps what the JIT compiler has freed, some 40 MB, unless it is asked to hand it back. Elsewhere this does nothing.
/// </summary>
internal sealed class NativeHeapTrimmer : BackgroundService
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(10);

    private delegate int MallocTrim(nuint keep);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        if (!NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "malloc_trim", out var address))
        {
            return;
        }

        var trim = Marshal.GetDelegateForFunctionPointer<MallocTrim>(address);
        using var timer = new PeriodicTimer(Pause);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            _ = trim(keep: 0);
        }
    }
}
