using System.Text.RegularExpressions;
using Uar.Core.Access.Terms;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Resources;

/// <summary>Checks the groups that an admin gives a resource. None may carry a role here or power over the directory.</summary>
[Scoped]
public sealed partial class ResourceGroups(
    UarDb db, IDirectory directory, IDirectoryChanges changes, Principals people, AuditLog audit, SiteSettings site, TimeProvider clock)
{
    public const string Field = "groups";

    private const string TermKey = "{{ term.key }}";

    /// <summary>While set, groups to be created are only collected here, because the change may still be rolled back.</summary>
    public List<string>? PutOff { get; set; }

    /// <param name="mayMake">Allows a group that does not exist yet. A term's group is always allowed not to exist.</param>
    /// <returns>The groups that would have to be made now.</returns>
    public async Task<List<string>> CheckAsync(IReadOnlyList<string> groups, bool mayMake, CancellationToken ct)
    {
        var calendar = await TermCalendar.ReadAsync(db, site.TimeZone, ct);
        var term = calendar.At(clock.GetUtcNow());
        var termKeys = calendar.Defined.Select(each => each.Key).Union([term.Key, calendar.After(term).Key]).ToList();
        var roles = await RolesByGroupAsync(ct);
        var missing = new List<string>();
        foreach (var group in groups)
        {
            var today = group.Replace(TermKey, term.Key, StringComparison.Ordinal);
            foreach (var dn in termKeys.Select(key => group.Replace(TermKey, key, StringComparison.Ordinal)).Distinct())
            {
                var found = await directory.FindGroupAsync(dn, ct);
                var powers = found is null ? new GroupPowers(false, []) : await directory.PowersOfAsync(found, ct);
                RequireHarmless(found?.Dn ?? dn, powers, roles);
                if (found is null && dn == today)
                {
                    missing.Add(mayMake || dn != group
                        ? dn
                        : throw Fault($"The directory has no group {dn}. Check the name, or have it made."));
                }
            }
        }

        return missing;
    }

    public async Task RequireHarmlessAsync(DirectoryGroup group, CancellationToken ct) =>
        RequireHarmless(group.Dn, await directory.PowersOfAsync(group, ct), await RolesByGroupAsync(ct));

    /// <summary>The role that its members have in Uar, also through a group that holds it. Null for none.</summary>
    public async Task<string?> RoleGivenByAsync(DirectoryGroup group, CancellationToken ct) =>
        RoleOf(group.Dn, await directory.PowersOfAsync(group, ct), await RolesByGroupAsync(ct));

    /// <summary>
    /// Creates the groups while the admin waits, so that a wrong folder or a missing right shows now, not at the first grant.
    /// </summary>
    public async Task MakeAsync(IEnumerable<string> groups, Target resource, CancellationToken ct)
    {
        if (PutOff is not null)
        {
            PutOff.AddRange(groups);
            return;
        }

        foreach (var group in groups)
        {
            try
            {
                await changes.EnsureGroupAsync(group, ct);
            }
            catch (DirectoryRefusedException refusal)
            {
                throw Fault(refusal.Message);
            }

            await audit.RecordAloneAsync("group.created", resource, new { group }, ct);
        }
    }

    /// <summary>Validates a typed group DN, and normalizes the spelling of its term placeholder.</summary>
    public static string Read(string entry)
    {
        var group = TermPlaceholder().Replace(entry, TermKey);
        var parts = DistinguishedName.Parts(group);
        if (parts.Count < 2 || !parts[0].StartsWith("CN=", StringComparison.OrdinalIgnoreCase) || !parts.All(DnPart().IsMatch))
        {
            throw Fault($"'{entry}' is not a group's whole DN, such as CN=prod-read,OU=Groups,DC=example,DC=edu.");
        }

        var name = parts[0].Replace(TermKey, "", StringComparison.Ordinal);
        return parts.Skip(1).Prepend(name).Any(part => part.AsSpan().ContainsAny('{', '}'))
            ? throw Fault($"In '{entry}', only {TermKey} can stand in braces, and only in the group's own name.")
            : group;
    }

    private static void RequireHarmless(string dn, GroupPowers powers, Dictionary<string, string> roles)
    {
        var name = DistinguishedName.CommonName(dn);
        if (powers.IsProtected)
        {
            throw Fault($"The group {name} has power over the directory, so no resource may hand it out.");
        }

        if (RoleOf(dn, powers, roles) is { } role)
        {
            throw Fault($"The group {name} gives the {role} role, so no resource may hand it out.");
        }
    }

    private static string? RoleOf(string dn, GroupPowers powers, Dictionary<string, string> roles) =>
        powers.MemberOf.Prepend(dn).Select(DistinguishedName.Normalize).Select(roles.GetValueOrDefault).OfType<string>().FirstOrDefault();

    private static RefusalException Fault(string message) => RefusalException.Invalid(Field, message);

    [GeneratedRegex(@"\{\{\s*term\.key\s*\}\}")]
    private static partial Regex TermPlaceholder();

    [GeneratedRegex(@"^[A-Za-z]+\s*=\s*\S.*\z")]
    private static partial Regex DnPart();

    private async Task<Dictionary<string, string>> RolesByGroupAsync(CancellationToken ct)
    {
        // Admin comes last in Roles.All, so it wins for the admins' group, which director and faculty fall back on.
        var roles = new Dictionary<string, string>();
        foreach (var role in Roles.All)
        {
            foreach (var group in await people.GroupsOfRoleAsync(role, ct))
            {
                roles[DistinguishedName.Normalize(group)] = role;
            }
        }

        return roles;
    }
}
