using System.Collections.Concurrent;
using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;
using Uar.Connectors;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases;

/// <summary>A named target in memory. It has one entitlement, and an account for every username, which can hold SSH keys.</summary>
internal sealed class FakeTarget : ISshKeyStore
{
    public const string Key = "unix";
    public const string Entitlement = "login";

    private const string Setting = "TARGET_UNIX";

    private readonly ConcurrentDictionary<string, Account> _accounts = new();

    /// <summary>These give the target its queues. <see cref="Connect"/> replaces the client that they describe.</summary>
    public Dictionary<string, string?> Settings { get; } = new()
    {
        [$"{Setting}_KIND"] = "scim",
        [$"{Setting}_URL"] = $"http://127.0.0.1:{FreePort.Next()}",
        [$"{Setting}_SECRET"] = "unused",
    };

    public SshKeyReach SshKeys => SshKeyReach.All;

    public IEnumerable<string> Members => _accounts.Where(each => each.Value.IsMember).Select(each => each.Key).Order();

    public IEnumerable<string> WithKeys => _accounts.Where(each => each.Value.Keys.Count > 0).Select(each => each.Key).Order();

    public void Connect(IServiceCollection services)
    {
        // AddTargets registers each target, and its connector right after it.
        var index = services.IndexOf(services.Single(service => service.ServiceType == typeof(NamedTarget)));
        services.RemoveAt(index + 1);
        services.RemoveAt(index);
        services.AddTargets([new NamedTarget(Setting, "scim", "{{ person.username }}", this)]);
    }

    public string Save() => JsonSerializer.Serialize(new SortedDictionary<string, Account>(_accounts));

    public void Restore(string saved)
    {
        foreach (var (username, account) in JsonSerializer.Deserialize<Dictionary<string, Account>>(saved)!)
        {
            _accounts[username] = account;
        }
    }

    public Task SetMemberAsync(string username, bool isMember) => Task.FromResult(AccountOf(username).IsMember = isMember);

    public Task CheckAsync(CancellationToken ct) => Task.CompletedTask;

    public Task CheckRightsAsync(FoundEntitlement entitlement, CancellationToken ct) => Task.CompletedTask;

    public Task<IReadOnlyList<string>> SearchAsync(string text, CancellationToken ct) =>
        Task.FromResult<IReadOnlyList<string>>([Entitlement]);

    public Task<FoundEntitlement?> FindAsync(string name, CancellationToken ct) =>
        Task.FromResult(name == Entitlement ? new FoundEntitlement(name, name) : null);

    public Task<string?> ObjectionToAsync(FoundEntitlement entitlement, CancellationToken ct) => Task.FromResult<string?>(null);

    public Task<IReadOnlyList<Member>?> MembersAsync(FoundEntitlement entitlement, CancellationToken ct) =>
        Task.FromResult<IReadOnlyList<Member>?>([.. Members.Select(username => new Member(username, username))]);

    public Task<FoundUser?> FindUserAsync(string username, CancellationToken ct) =>
        Task.FromResult<FoundUser?>(new(username, username) { SshKeys = AccountOf(username).Keys });

    public Task<FoundUser?> FollowUserAsync(string id, CancellationToken ct) => FindUserAsync(id, ct);

    public Task<Seen> LookAsync(FoundEntitlement entitlement, string member, Wanted wanted, CancellationToken ct) =>
        Task.FromResult(new Seen(AccountOf(member).IsMember));

    public Task GiveAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct) => SetMemberAsync(member, true);

    public Task TakeAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct) => SetMemberAsync(member, false);

    public Task SetSshKeysAsync(FoundUser user, IReadOnlyList<string> keys, CancellationToken ct) =>
        Task.FromResult(AccountOf(user.Name).Keys = keys);

    /// <summary>Does nothing, as the accounts outlive each restart of the site.</summary>
    public void Dispose()
    {
    }

    private Account AccountOf(string username) => _accounts.GetOrAdd(username, _ => new Account());

    private sealed record Account
    {
        public bool IsMember { get; set; }

        public IReadOnlyList<string> Keys { get; set; } = [];
    }
}
