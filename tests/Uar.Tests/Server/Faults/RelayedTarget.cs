using Uar.Tests.Support;
using Uar.Tests.Support.Targets;

namespace Uar.Tests.Server.Faults;

/// <summary>The cluster's named target: roles on the PostgreSQL server that all tests share, reached through a relay.</summary>
internal sealed class RelayedTarget : IAsyncDisposable
{
    public RelayedTarget() => Relay = new TcpRelay(Bare.Server.Host, Bare.Server.Port);

    public BarePostgres Bare { get; } = new();

    public TcpRelay Relay { get; }

    /// <summary>The time-out is so short that a brief hang can outlast it.</summary>
    public Dictionary<string, string?> Variables => new(Bare.Settings(Relay.Port)) { ["TARGET_DB_TIMEOUT"] = "3000" };

    /// <summary>Each resource gives one role, which is named after it.</summary>
    public Task<IEnumerable<string>> MembersAsync(string resource) => Bare.MembersAsync(Bare.Unique(resource));

    public ValueTask DisposeAsync()
    {
        Relay.Dispose();
        return Bare.DisposeAsync();
    }
}
