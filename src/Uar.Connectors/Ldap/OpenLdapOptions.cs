namespace Uar.Connectors.Ldap;

/// <summary>Outside Windows, .NET speaks LDAP through OpenLDAP's library, which takes options of its own from the machine.</summary>
internal static class OpenLdapOptions
{
    private static readonly string[] Strict = ["demand", "hard", "on", "true", "yes"];

    /// <summary>Names the option that would let the library accept any certificate; null when there is none.</summary>
    public static string? SwitchedOffChecks(Func<string, string?> environment)
    {
        if (OperatingSystem.IsWindows())
        {
            return null;
        }

        if (environment("LDAPTLS_REQCERT") is { Length: > 0 } level)
        {
            return IsStrict(level) ? null : $"LDAPTLS_REQCERT={level} switches certificate checks off. Remove it, and set LDAP_CA_FILE.";
        }

        return Files(environment).FirstOrDefault(IsLax) is { } file
            ? $"TLS_REQCERT in {file} switches certificate checks off. Overrule it with LDAPTLS_REQCERT=demand, and set LDAP_CA_FILE."
            : null;
    }

    private static IEnumerable<string> Files(Func<string, string?> environment)
    {
        var home = environment("HOME") ?? "";
        string[] names = ["ldaprc", environment("LDAPRC") ?? "ldaprc"];
        return names
            .SelectMany(name => new[] { Path.Combine(home, name), Path.Combine(home, $".{name}"), name })
            .Concat(["/etc/ldap/ldap.conf", "/etc/openldap/ldap.conf", environment("LDAPCONF") ?? ""])
            .Where(File.Exists);
    }

    private static bool IsLax(string file)
    {
        try
        {
            return File.ReadLines(file)
                .Select(line => line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
                .Any(words => words is [var key, var level, ..]
                    && key.Equals("TLS_REQCERT", StringComparison.OrdinalIgnoreCase) && !IsStrict(level));
        }
        catch (UnauthorizedAccessException)
        {
            // The library runs as the same user, so it cannot read the file either.
            return false;
        }
    }

    private static bool IsStrict(string level) => Strict.Contains(level, StringComparer.OrdinalIgnoreCase);
}
