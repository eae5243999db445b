using Uar.Core.Platform.Settings;

namespace Uar.Server.Settings;

/// <summary>Names the variables that are set but have no effect, so that nobody relies on them.</summary>
internal static class UnusedSettings
{
    private const string OneSecret = "ENCRYPTION_SECRET is the one secret that Uar needs.";
    private const string NoLocalAdmin = "Admins come from LDAP_ADMIN_GROUPS, or from `uar admin create`.";

    private static readonly Dictionary<string, string> Instead = new(StringComparer.OrdinalIgnoreCase)
    {
        ["REDIS_TOKEN"] = "Put the password into a rediss:// URL in REDIS_URL.",
        ["LDAP_ALLOW_INVALID_CERTS"] = "Certificates are always checked: name your CA's certificate in LDAP_CA_FILE.",
        ["SESSION_COOKIE_ALLOW_INSECURE"] = "Cookies are Secure except over loopback HTTP: serve Uar over HTTPS.",
        ["NEXTAUTH_SECRET"] = OneSecret,
        ["CSRF_SECRET"] = OneSecret,
        ["SESSION_SECRET"] = OneSecret,
        ["ENCRYPTION_SALT"] = "ENCRYPTION_SECRET needs no salt. Keep the value as long as you keep the portal's database.",
        ["NEXTAUTH_URL"] = "Use APP_URL.",
        ["SMTP_PASS"] = "Use SMTP_PASSWORD.",
        ["SMTP_FROM"] = "Use EMAIL_FROM.",
        ["LDAP_BASE"] = "Use LDAP_SEARCH_BASE.",
        ["LDAP_BASE_DN"] = "Use LDAP_SEARCH_BASE.",
        ["ADMIN_USERNAME"] = NoLocalAdmin,
        ["ADMIN_PASSWORD"] = NoLocalAdmin,
    };

    public static void Report(SettingReader read)
    {
        foreach (var name in read.Names)
        {
            if (Instead.TryGetValue(name, out var advice))
            {
                read.Warn(name, $"is set but not used. {advice}");
            }
        }
    }
}
