namespace Uar.Connectors.OpenLdap;

/// <summary>
/// The names of system accounts on Unix machines. Whoever had one of them in LDAP could get into a machine's own account of that name,
/// through the keys or groups that the machine looks up.
/// </summary>
internal static class SystemLogins
{
    private static readonly HashSet<string> Names = new(
        ("root daemon bin sys sync games man lp mail news uucp proxy www-data backup list nobody adm operator halt shutdown ftp sshd "
            + "postgres mysql slurm munge ubuntu ec2-user").Split(' '),
        StringComparer.OrdinalIgnoreCase);

    public static bool Has(string name) => Names.Contains(name);
}
