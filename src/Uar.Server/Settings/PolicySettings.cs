using Uar.Connectors.Cerbos;
using Uar.Core.Platform.Settings;

namespace Uar.Server.Settings;

internal static class PolicySettings
{
    private const string Address = "CERBOS_ADDRESS";
    private const string Bypass = "CERBOS_ALLOW_BYPASS";

    public static CerbosSettings? ReadCerbos(SettingReader read, bool demo)
    {
        var bypass = read.Text(Bypass)?.ToLowerInvariant() is not (null or "0" or "false");
        if (bypass && !demo)
        {
            read.Problem(Bypass, "is only for the demo. Remove it.");
        }
        else if (bypass)
        {
            read.Warn(Bypass, "is set: whenever Cerbos does not answer, the built-in role table does.");
        }

        // A CA file means that the admin expects Cerbos over TLS, so a missing or plain HTTP address is an error.
        var (address, caFile) = (read.WebUrl(Address), read.Text(CerbosSettings.CaFileSetting));
        if (caFile is not null && (!read.Has(Address) || address?.Scheme == "http"))
        {
            read.Problem(CerbosSettings.CaFileSetting, $"needs a {Address} that starts with https://.");
        }
        else if (address is { Scheme: "http", IsLoopback: false })
        {
            read.Warn(Address, "is plain HTTP. Whoever can change traffic on that network can grant permissions.");
        }

        var settings = address is null ? null : new CerbosSettings(address, caFile, bypass && demo);
        read.Adopt(settings?.Problems() ?? []);
        return settings;
    }
}
