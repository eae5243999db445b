using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Provisioning.Clients;

namespace Uar.Connectors.Targets;

/// <summary>
/// Reads one target's settings by their suffixes, such as <c>URL</c>. Problems are collected, and keep the server from starting.
/// </summary>
/// <param name="prefix">Such as <c>TARGET_HPC</c>.</param>
internal sealed class TargetSettings(SettingReader read, string prefix, string? title = null)
{
    public SettingReader Read => read;
    public string Prefix => prefix;
    public string Title { get; } = title ?? NamedTarget.TitleOf(NamedTarget.KeyOf(prefix));
    public string? CaFile { get; } = read.Text($"{prefix}_CA_FILE");

    /// <summary>The time-out of one call.</summary>
    public TimeSpan Timeout { get; } = TimeSpan.FromMilliseconds(read.Number($"{prefix}_TIMEOUT", 1000, 60_000, " milliseconds") ?? 20_000);

    public string NameOf(string ending) => $"{prefix}_{ending}";

    public string? Text(string ending) => read.Text(NameOf(ending));

    public string Required(string ending, string what) => read.Required(NameOf(ending), what);

    /// <summary><c>_SECRET</c>, for sending in a header.</summary>
    public string Token(string what) => read.HeaderSafe(NameOf("SECRET"), Required("SECRET", what))!;

    /// <summary>A URL setting, with a trailing slash so that relative paths resolve below it.</summary>
    /// <param name="usual">The default; null when the setting is required.</param>
    public Uri WebUrl(string ending, string what, string? usual = null)
    {
        _ = usual ?? Required(ending, what);
        return new Uri((read.SecureUrl(NameOf(ending))?.AbsoluteUri ?? usual ?? "https://unset.invalid").TrimEnd('/') + "/");
    }

    public void Problem(string ending, string message) => read.Problem(NameOf(ending), message);

    public OutageException Outage(string cause, Exception? inner = null) => new(Title, cause, inner);
}
