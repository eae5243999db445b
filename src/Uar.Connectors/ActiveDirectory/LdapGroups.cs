using System.DirectoryServices.Protocols;
using Uar.Connectors.Ldap;
using Uar.Core.People.Directories;
using static Uar.Connectors.ActiveDirectory.AdText;
using static Uar.Connectors.Ldap.LdapText;

namespace Uar.Connectors.ActiveDirectory;

/// <summary>Follows nested groups a level at a time: that uses indexes, while the in-chain matching rule tries every group.</summary>
internal sealed class LdapGroups(LdapClient client, LdapSettings settings)
{
    // Administrators; Account, Server, Print and Backup Operators; Replicator.
    private static readonly int[] PowerfulBuiltInGroups = [544, 548, 549, 550, 551, 552];

    // Domain Admins and Controllers; Schema and Enterprise Admins; Policy Creators; Read-only Controllers; both Key Admins.
    private static readonly int[] PowerfulDomainGroups = [512, 516, 518, 519, 520, 521, 526, 527];

    /// <param name="primaryGroup">The SID of an account's primary group, which does not list it as a member.</param>
    public Task<List<string>> AboveAsync(
        string dn, CancellationToken ct,
        string? primaryGroup = null) => Nesting.ReachAsync([dn], async level =>
    {
        var holding = level.Select(
            each => each == dn && primaryGroup is not null ? Is("member", dn) + Is("objectSid", primaryGroup) : Is("member", each));
        return (await client.SearchAnyAsync(settings.DomainRoot, IsGroup, holding, NoAttributes, ct))
            .Select(group => group.DistinguishedName);
    });

    /// <summary>The accounts in the group or in one below it, also by their primary group.</summary>
    public async Task<List<SearchResultEntry>> AllMembersAsync(string dn, string[] attributes, CancellationToken ct)
    {
        List<SearchResultEntry> groups = await client.ReadAsync(dn, IsGroup, ["objectSid"], ct) is { } top ? [top] : [];
        await Nesting.ReachAsync([dn], async level =>
        {
            var below = await LinkedAsync(IsGroup, "memberOf", level, ["objectSid"], ct);
            groups.AddRange(below);
            return below.Select(group => group.DistinguishedName);
        });
        var links = groups.Select(group => Is("memberOf", group.DistinguishedName) + Is("primaryGroupID", $"{group.Sid().Number}"));
        return await client.SearchAnyAsync(settings.DomainRoot, IsPerson, links, attributes, ct);
    }

    public Task<List<string>> BelowAsync(string dn, CancellationToken ct) => Nesting.ReachAsync([dn], async level =>
        (await LinkedAsync(IsGroup, "memberOf", level, NoAttributes, ct)).Select(group => group.DistinguishedName));

    /// <summary>How an account that is no direct member belongs to the group: as its primary group, by nesting, or not at all.</summary>
    public async Task<Membership> OtherMembershipAsync(SearchResultEntry account, SearchResultEntry group, CancellationToken ct)
    {
        var primarySid = (account.Sid().Issuer, Number: (uint)(account.Number("primaryGroupID") ?? throw account.Hidden("primaryGroupID")));
        if (group.Sid() == primarySid)
        {
            return Membership.Primary;
        }

        // Most groups hold no other, and then nobody is in them by nesting.
        if (await BelowAsync(group.DistinguishedName, ct) is not [_, ..] below)
        {
            return Membership.None;
        }

        var primary = await client.SearchAsync(
            settings.DomainRoot, Is("objectSid", $"{primarySid.Issuer}-{primarySid.Number}"), NoAttributes, ct);
        var own = account.Texts("memberOf").Concat(primary.Select(entry => entry.DistinguishedName));
        return own.Intersect(below, StringComparer.OrdinalIgnoreCase).Any() ? Membership.Nested : Membership.None;
    }

    /// <summary>The privileged groups and the groups nested in them, by DN, each with its relative id (RID).</summary>
    public async Task<Dictionary<string, uint>> PowerfulAsync(string domainSid, CancellationToken ct)
    {
        var sids = PowerfulBuiltInGroups.Select(id => $"S-1-5-32-{id}").Concat(PowerfulDomainGroups.Select(id => $"{domainSid}-{id}"));
        var filter = Any(sids.Select(sid => Is("objectSid", sid)).Append(Is("sAMAccountName", "DnsAdmins")));
        var powerful = new Dictionary<string, uint>(StringComparer.OrdinalIgnoreCase);
        var wellKnown = Note(await client.SearchAsync(settings.DomainRoot, filter, ["objectSid"], ct));
        await Nesting.ReachAsync(wellKnown, async level => Note(await LinkedAsync(IsGroup, "memberOf", level, ["objectSid"], ct)));
        return powerful;

        List<string> Note(List<SearchResultEntry> groups) => groups
            .Where(group => powerful.TryAdd(group.DistinguishedName, group.Sid().Number))
            .Select(group => group.DistinguishedName)
            .ToList();
    }

    /// <summary>The entries of a kind, anywhere in the domain, whose <paramref name="link"/> names one of the DNs.</summary>
    public Task<List<SearchResultEntry>> LinkedAsync(
        string kind, string link, IEnumerable<string> dns, string[] attributes, CancellationToken ct) =>
        client.SearchAnyAsync(settings.DomainRoot, kind, dns.Select(dn => Is(link, dn)), attributes, ct);
}
