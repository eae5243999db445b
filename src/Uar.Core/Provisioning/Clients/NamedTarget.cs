using Uar.Core.Platform.Errors;
using Uar.Workflows.Expressions;

namespace Uar.Core.Provisioning.Clients;

/// <summary>A target that the settings name with <c>TARGET_*_KIND</c>.</summary>
/// <param name="Setting">The start of its settings' names, such as <c>TARGET_HPC</c>.</param>
/// <param name="UsernameTemplate">Liquid that gives a person's name in the target.</param>
public sealed record NamedTarget(string Setting, string Kind, string UsernameTemplate, ITargetClient Client) : IDisposable
{
    public const string Prefix = "TARGET_";

    public string Key { get; } = KeyOf(Setting);

    public static string KeyOf(string setting) => setting[Prefix.Length..].ToLowerInvariant().Replace('_', '-');

    public static string TitleOf(string key) => $"The target '{key}'";

    /// <returns>Null when the template gives nothing, as for a person without the address that it needs.</returns>
    public static string? Render(string template, string username, string? email)
    {
        var variables =
            new Dictionary<string, object?> { ["person"] = new Dictionary<string, object?> { ["username"] = username, ["email"] = email } };
        return Liquid.Render(template, variables, TimeZoneInfo.Utc, now: default).Trim() is { Length: > 0 } name ? name : null;
    }

    /// <inheritdoc cref="Render"/>
    public string? UsernameOf(string username, string? email)
    {
        try
        {
            return Render(UsernameTemplate, username, email);
        }
        catch (ExpressionException error)
        {
            throw new StepFailedException($"{Setting}_USERNAME fails for {username}. {error.Message}", error);
        }
    }

    public void Dispose() => Client.Dispose();
}
