namespace Uar.Core.People.Directories.BuiltIn;

/// <summary>The DNs of the built-in directory.</summary>
public static class BuiltInNames
{
    public const string People = "OU=People,DC=uar,DC=local";
    public const string Groups = "OU=Groups,DC=uar,DC=local";

    public static string Group(string name) => $"CN={name},{Groups}";

    public static string RoleGroup(string role) => Group($"uar-{role}");
}
