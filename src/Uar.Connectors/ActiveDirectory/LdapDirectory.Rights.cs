using Uar.Core.People.Directories;
using static Uar.Connectors.ActiveDirectory.AdText;
using static Uar.Connectors.Ldap.LdapText;

namespace Uar.Connectors.ActiveDirectory;

// What the service account may do, as the directory itself works it out. It changes nothing.
public sealed partial class LdapDirectory
{
    private const string WritableAttributes = "allowedAttributesEffective";
    private const string CreatableClasses = "allowedChildClassesEffective";

    private static readonly string[] WrittenOnAccounts = ["userAccountControl", "accountExpires", "lockoutTime", "mail"];

    public async Task<bool> MayChangeMembersAsync(DirectoryGroup group, CancellationToken ct) =>
        await _client.ReadAsync(group.Dn, IsGroup, [WritableAttributes], ct) is { } entry
        && entry.Texts(WritableAttributes).Contains("member", StringComparer.OrdinalIgnoreCase);

    public Task<string?> WhyNoAccountsInAsync(string folder, CancellationToken ct) => _settings.WhyNoAccountsInAsync(_client, folder, ct);

    /// <summary>
    /// The rights that the service account lacks in the folder. In an empty folder, only the right to create accounts can be checked.
    /// </summary>
    /// <returns>Their names in the Delegation of Control wizard.</returns>
    public async Task<List<string>> MissingRightsAsync(string folder, CancellationToken ct)
    {
        var classes = (await _client.ReadAsync(folder, Anything, [CreatableClasses], ct))?.Texts(CreatableClasses) ?? [];
        List<string> missing = classes.Contains("user", StringComparer.OrdinalIgnoreCase) ? [] : ["Create User objects"];

        // The sample must be neither a protected account, which inherits no rights, nor the service account, which has extra rights on
        // itself.
        await foreach (var page in _client.SearchByPageAsync([folder], All(IsPerson, "(!(adminCount=1))"), ["userPrincipalName"], ct))
        {
            var sample = page.Find(entry => !new[] { entry.DistinguishedName, entry.Text("userPrincipalName") }
                .Contains(_client.Server.BindName, StringComparer.OrdinalIgnoreCase));
            if (sample is not null && await _client.ReadAsync(sample.DistinguishedName, IsPerson, [WritableAttributes], ct) is { } account)
            {
                var unwritable = WrittenOnAccounts.Except(account.Texts(WritableAttributes), StringComparer.OrdinalIgnoreCase);
                return [.. missing, .. unwritable.Select(attribute => $"Write {attribute}")];
            }
        }

        return missing;
    }
}
