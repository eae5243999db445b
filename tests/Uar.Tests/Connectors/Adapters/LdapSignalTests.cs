using System.Globalization;
using System.Runtime.InteropServices;
using Uar.Tests.Server.Host;
using Uar.Tests.Support;

namespace Uar.Tests.Connectors.Adapters;

public sealed class LdapSignalTests : IDisposable
{
    /// <summary>SIGRTMIN, with which .NET stops a thread for the garbage collector. From another process it only interrupts.</summary>
    private const int PauseSignal = 34;

    private readonly string _folder = Directory.CreateTempSubdirectory("uar-signals-").FullName;

    /// <summary>In a process of its own, because the library's option holds for a whole process, and the tests set it for theirs.</summary>
    [Fact]
    public async Task A_signal_during_a_call_is_not_taken_for_an_outage()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Signals single threads as Linux does.");
        using var domain = new TestDomain();
        var settings = domain.Variables;
        settings["LDAP_ADMIN_GROUPS"] = domain.AddGroup("Admins", domain.AddUser(domain.Unique("ada")));

        await using var uar = new UarProcess(_folder, "doctor", settings);
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        while (!uar.HasExited)
        {
            if (domain.Relay.Connections > 0)
            {
                SignalEachThread(uar.Id);
            }

            await Task.Delay(5, patience.Token);
        }

        await uar.WaitForAsync("admin: 1 person");
    }

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    private static void SignalEachThread(int process)
    {
        try
        {
            foreach (var thread in Directory.GetDirectories($"/proc/{process}/task"))
            {
                _ = Signal(process, int.Parse(Path.GetFileName(thread), CultureInfo.InvariantCulture), PauseSignal);
            }
        }
        catch (IOException)
        {
            // It has just ended.
        }
    }

    [DllImport("libc", EntryPoint = "tgkill")]
    private static extern int Signal(int process, int thread, int signal);
}
