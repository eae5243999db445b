using System.Net;
using DnsClient;

namespace Uar.Connectors.Ldap;

/// <summary>Finds a domain's controllers in DNS.</summary>
public static class DomainControllers
{
    public const string Scheme = "ldaps+srv";

    /// <summary>
    /// The controllers' URLs, best first. Hosts outside the domain are left out: DNS is unsigned and any host can have a valid certificate
    /// for its own name, so a forged record could capture our password.
    /// </summary>
    /// <param name="nameServer">Null for the system's.</param>
    /// <exception cref="DnsResponseException">The name server does not answer.</exception>
    public static async Task<List<string>> FindAsync(string domain, IPEndPoint? nameServer, CancellationToken ct)
    {
        var dns = nameServer is null ? new LookupClient() : new LookupClient(nameServer);
        var answer = await dns.QueryAsync($"_ldap._tcp.dc._msdcs.{domain}", QueryType.SRV, cancellationToken: ct);

        // Sorted by weight instead of drawn at random, so that all nodes choose the same controller.
        return
        [
            .. from record in answer.Answers.SrvRecords()
               let host = record.Target.Value.TrimEnd('.').ToLowerInvariant()
               where host.EndsWith($".{domain}", StringComparison.OrdinalIgnoreCase)
               orderby record.Priority, record.Weight descending, host
               select $"ldaps://{host}",
        ];
    }
}
