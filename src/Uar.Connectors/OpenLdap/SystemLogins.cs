namespace Uar.Connectors.OpenLdap;

/// <summary>
/// Names that Unix machines have accounts for. A machine that asks LDAP for such a name's keys or groups would give its own account
/// to whoever holds the name there.
/// </summary>
internal static class SystemLogins
{
    private static readonly HashSet<string> Names = new(
        ("root daemon bin sys sync games man lp mail news uucp proxy www-data backup list nobody adm operator halt shutdown ftp sshd "
            + "postgres mysql slurm munge ubuntu ec2-user").Split(' '),
        StringComparer.OrdinalIgnoreCase);

    public static bool Has(string name) => Names.Contains(name);
}
