using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Provisioning.Clients;

namespace Uar.Core.Provisioning.Targets;

/// <summary>The site's targets: the directory, the VPN records, and those that the settings name.</summary>
[Scoped]
public sealed class Connectors(IServiceProvider services)
{
    // Resolved at first use, because a connector may itself depend on this class.
    public IReadOnlyList<IConnector> All => field ??= [.. services.GetServices<IConnector>()];

    public static string NoLongerNamed(string key) => $"The settings no longer name the target '{key}'. Put it back, or declare it gone.";

    /// <summary>Null for a target that the settings no longer name.</summary>
    public IConnector? Find(string key) => All.FirstOrDefault(connector => connector.Key == key);

    public bool IsReadBack(string key) => Find(key)?.IsReadBack ?? false;

    public string TitleOf(string key) => Find(key)?.Title ?? NamedTarget.TitleOf(key);
}
