using System.Runtime.InteropServices;

namespace Uar.Connectors.Ldap;

/// <summary>
/// Turns on OpenLDAP's LDAP_OPT_RESTART, which .NET neither sets nor exposes. Without it, a signal that interrupts a waiting thread makes
/// the library report that the server is down.
/// </summary>
public static class LdapRestartOption
{
    private const int RestartOption = 0x0009;

    /// <summary>The library names in the order that .NET tries them, so that the option is set on the copy that .NET loads.</summary>
    private static readonly string[] LibraryNames =
        [OperatingSystem.IsMacOS() ? "libldap.dylib" : "libldap.so.2", "libldap-2.6.so.0", "libldap-2.5.so.0", "libldap-2.4.so.2"];

    /// <summary>The library's first call must not overlap with another.</summary>
    private static readonly Lazy<bool> Told = new(TellLibrary);

    private delegate int SetOption(nint connection, int option, nint value);

    /// <summary>Sets the option for every connection that this process makes afterwards.</summary>
    public static void Resume() => _ = Told.Value;

    private static bool TellLibrary()
    {
        foreach (var name in OperatingSystem.IsWindows() ? [] : LibraryNames)
        {
            if (NativeLibrary.TryLoad(name, out var library))
            {
                var set = Marshal.GetDelegateForFunctionPointer<SetOption>(NativeLibrary.GetExport(library, "ldap_set_option"));
                return set(connection: 0, RestartOption, value: 1) == 0;
            }
        }

        return false;
    }
}
