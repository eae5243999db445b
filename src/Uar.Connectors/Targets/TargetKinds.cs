using System.Reflection;
using System.Text.RegularExpressions;
using Uar.Core.Platform.Settings;
using Uar.Core.Provisioning.Clients;
using Uar.Workflows.Expressions;

namespace Uar.Connectors.Targets;

/// <summary>Makes a target of each <c>TARGET_*_KIND</c> in the settings.</summary>
public static partial class TargetKinds
{
    private const string UsualUsername = "{{ person.username }}";

    private static readonly SortedDictionary<string, Type> Clients = new(typeof(TargetKinds).Assembly.GetTypes()
        .Where(type => type.IsDefined(typeof(TargetKindAttribute)))
        .ToDictionary(type => type.GetCustomAttribute<TargetKindAttribute>()!.Name));

    /// <param name="taken">The keys of the site's other targets.</param>
    public static List<NamedTarget> Read(SettingReader read, IReadOnlyList<string> taken)
    {
        List<string> names = [.. read.Names.Select(name => name.ToUpperInvariant())
            .Where(name => name.StartsWith(NamedTarget.Prefix, StringComparison.Ordinal))];
        List<string> prefixes = [.. names.Select(name => KindSetting().Match(name)).Where(match => match.Success)
            .Select(match => match.Groups[1].Value)];
        var problems = read.Problems.Count;
        List<NamedTarget> targets = [.. prefixes.Order().Select(prefix => ReadOne(new TargetSettings(read, prefix), taken))
            .OfType<NamedTarget>()];

        // Other programs use TARGET_ variables too, so only unused ones that look like Uar's get a warning.
        foreach (var name in names.Where(name => read.Problems.Count == problems && !read.WasAsked(name)))
        {
            if (prefixes.Exists(prefix => name.StartsWith($"{prefix}_", StringComparison.Ordinal)) || SecretSetting().IsMatch(name))
            {
                read.Warn(name, "is set but not used. Check its spelling, and its target's _KIND.");
            }
        }

        return targets;
    }

    private static NamedTarget? ReadOne(TargetSettings settings, IReadOnlyList<string> taken)
    {
        var (kind, key) = (settings.Text("KIND")!.ToLowerInvariant(), NamedTarget.KeyOf(settings.Prefix));
        if (!Clients.TryGetValue(kind, out var client) || taken.Contains(key))
        {
            settings.Problem("KIND", client is null
                ? $"must be one of {string.Join(", ", Clients.Keys)}, not '{kind}'."
                : $"describes the target '{key}', and another target has that name. Choose a different one.");
            return null;
        }

        var template = settings.Text("USERNAME") ?? UsualUsername;
        if (ProblemWith(template) is { } problem)
        {
            settings.Problem("USERNAME", problem);
        }

        settings.Read.Adopt(new[] { CertificateCheck.ProblemWith(settings.CaFile, settings.NameOf("CA_FILE")) }.OfType<string>());
        return new NamedTarget(settings.Prefix, kind, template, (ITargetClient)Activator.CreateInstance(client, settings)!);
    }

    /// <summary>A template that gives two people one name would give them one account.</summary>
    private static string? ProblemWith(string template)
    {
        if (Liquid.FindSyntaxError(template) is { } error)
        {
            return $"is no template. {error}";
        }

        try
        {
            var (one, other) =
                (NamedTarget.Render(template, "ada", "ada@example.edu"), NamedTarget.Render(template, "bob", "bob@example.edu"));
            return one != other ? null : "must give each person a name of their own, from person.username or person.email.";
        }
        catch (ExpressionException failure)
        {
            return $"does not work. {failure.Message}";
        }
    }

    [GeneratedRegex(@"^(TARGET_[A-Z0-9]+(?:_[A-Z0-9]+)*)_KIND\z")]
    private static partial Regex KindSetting();

    [GeneratedRegex(@"_(URL|SECRET)\z")]
    private static partial Regex SecretSetting();
}
