using System.DirectoryServices.Protocols;
using System.Globalization;
using System.Text.RegularExpressions;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;

namespace Uar.Connectors.Ldap;

/// <summary>The attributes by which Unix machines know an account.</summary>
internal static partial class PosixEntries
{
    private static readonly string[] Numbers = ["uidNumber", "gidNumber"];

    /// <param name="home">The name of the attribute for the home directory.</param>
    public static IEnumerable<DirectoryAttribute> AttributesOf(PosixSettings posix, int number, string username, string home) =>
        LdapText.AttributesOf(
            ("uidNumber", number), ("gidNumber", posix.Gid ?? number), (home, posix.HomeOf(username)), ("loginShell", posix.Shell));

    /// <summary>Takes a number that no account or group below the root uses, since it may become the account's group number too.</summary>
    /// <param name="holder">See <see cref="PosixId.Holder"/>.</param>
    public static Task<int> TakePosixIdAsync(
        this LdapClient client, PosixIds ids, string holder, string username, PosixSettings posix, string root, CancellationToken ct)
    {
        return Login().IsMatch(username)
            ? ids.TakeAsync(holder, posix, InUseAmongAsync, ct)
            : throw new DirectoryRefusedException(
                $"'{username}' cannot be a Unix login: that takes up to 32 letters, digits, dots, hyphens and "
                + "underscores, and is no number.");

        async Task<HashSet<int>> InUseAmongAsync(List<int> numbers)
        {
            var filters = numbers.Select(number => number.ToString(CultureInfo.InvariantCulture))
                .Select(number => string.Concat(Numbers.Select(attribute => LdapText.Is(attribute, number))));
            var users = await client.SearchAnyAsync(root, LdapText.Anything, filters, Numbers, ct);
            return [.. users.SelectMany(entry => Numbers.Select(entry.Number)).OfType<long>().Select(number => (int)number)];
        }
    }

    /// <summary>Takes a new number for a directory account whose holder Uar has not stored yet.</summary>
    public static Task<int> TakePosixIdAsync(
        this LdapClient client, PosixIds ids, NewAccount account, PosixSettings posix, string root, CancellationToken ct) =>
        client.TakePosixIdAsync(ids, holder: Ids.New(), account.Username, posix, root, ct);

    [GeneratedRegex(@"^(?![0-9]+\z)[A-Za-z0-9_][A-Za-z0-9._-]{0,31}\z")]
    private static partial Regex Login();
}
