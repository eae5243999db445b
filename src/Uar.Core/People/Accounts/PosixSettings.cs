using System.Globalization;
using Uar.Core.Platform.Settings;

namespace Uar.Core.People.Accounts;

/// <summary>What a new account gets for Unix machines.</summary>
/// <param name="Gid">The group id of all new accounts. With null, each account's GID equals its UID.</param>
public sealed record PosixSettings(int FirstId, int LastId, int? Gid, string HomeFolder, string Shell)
{
    /// <summary>Lower numbers belong to the system's own users and groups.</summary>
    public const int FirstOrdinaryId = 1000;

    /// <summary>Reads the settings. The default UID range lies above local users' ids, and below those that containers map.</summary>
    /// <param name="prefix">The start of the settings' names, such as <c>LDAP</c>.</param>
    public static PosixSettings Read(SettingReader read, string prefix)
    {
        var (first, last) = read.Parse<(int, int)?>($"{prefix}_UID_RANGE", text => ParseRange(text)) ?? (70_000, 99_999);
        return new PosixSettings(
            first,
            last,
            read.Number($"{prefix}_GID", 1, int.MaxValue),
            read.Parse($"{prefix}_HOME", ParsePath) ?? "/home",
            read.Parse($"{prefix}_SHELL", ParsePath) ?? "/bin/bash");
    }

    public string HomeOf(string username) => $"{HomeFolder.TrimEnd('/')}/{username}";

    private static (int First, int Last) ParseRange(string text) =>
        text.Split('-') is [var from, var to] && int.TryParse(from, CultureInfo.InvariantCulture, out var first)
        && int.TryParse(to, CultureInfo.InvariantCulture, out var last) && first >= FirstOrdinaryId && last >= first
            ? (first, last)
            : throw new FormatException($"must be a range such as 70000-99999 that starts at {FirstOrdinaryId} or above, not '{text}'.");

    private static string ParsePath(string text) =>
        text.StartsWith('/') ? text : throw new FormatException($"must be a path that starts with a slash, not '{text}'.");
}
