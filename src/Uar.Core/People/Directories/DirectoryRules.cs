using System.Buffers;

namespace Uar.Core.People.Directories;

/// <summary>
/// Windows' rules for logon names and passwords. Samba does not enforce them, so each directory class checks them itself.
/// </summary>
public static class DirectoryRules
{
    public const int LongestUsername = 20;

    private const string Forbidden = "\"/\\[]:;|=,+*?<>@";
    private const int ShortestNameKeptOutOfPasswords = 3;

    private static readonly SearchValues<char> ForbiddenLetters = SearchValues.Create(Forbidden);

    public static void RequireValidUsername(string username)
    {
        var fault = username switch
        {
            { Length: 0 or > LongestUsername } => $"it must have 1 to {LongestUsername} characters",
            _ when username.AsSpan().ContainsAny(ForbiddenLetters) => $"it may hold none of {Forbidden}",
            _ when username.Any(char.IsControl) => "it may hold no control characters",
            _ when username.EndsWith('.') || username != username.Trim() => "it may not end with a dot, or start or end with a space",
            _ => null,
        };
        if (fault is not null)
        {
            throw new DirectoryRefusedException($"'{username}' cannot be a logon name: {fault}.");
        }
    }

    public static void RequireValidPassword(string password, string username)
    {
        if (!CanBeSent(password))
        {
            throw new PasswordRefusedException("Enter a password that is not empty and holds no null character.");
        }

        if (username.Length >= ShortestNameKeptOutOfPasswords && password.Contains(username, StringComparison.OrdinalIgnoreCase))
        {
            throw new PasswordRefusedException("Choose a password that does not contain your username.");
        }
    }

    /// <summary>LDAP takes an empty password for an anonymous bind, which succeeds; C libraries end one at a null character.</summary>
    public static bool CanBeSent(string password) => password.Length > 0 && !password.Contains('\0');
}
