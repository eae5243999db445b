using System.Globalization;
using System.Net.Mail;
using Microsoft.Extensions.Configuration;
using Uar.Core.Platform.Api;

namespace Uar.Core.Platform.Settings;

/// <param name="Message">Continues the sentence that starts with the name. It never holds a secret.</param>
public sealed record SettingNote(string Name, string Message)
{
    public override string ToString() => $"{Name} {Message}";
}

/// <summary>Reads single values and collects what is wrong with them, so that all problems can be listed at once.</summary>
public sealed class SettingReader(IConfiguration configuration)
{
    private readonly HashSet<string> _asked = new(StringComparer.OrdinalIgnoreCase);

    public List<SettingNote> Problems { get; } = [];

    public List<SettingNote> Warnings { get; } = [];

    public IEnumerable<string> Names => configuration.GetChildren().Select(section => section.Key).Where(name => Clean(name) is not null);

    public bool Has(string name) => Text(name) is not null;

    /// <summary>Null when unset or empty.</summary>
    public string? Text(string name)
    {
        _asked.Add(name);
        return Clean(name);
    }

    public bool WasAsked(string name) => _asked.Contains(name);

    /// <summary>Picks between a setting's name and the portal's name for it. The portal's is used only when it alone is set.</summary>
    public string NameOf(string name, string portalName) => Has(name) || !Has(portalName) ? name : portalName;

    public string Required(string name, string what)
    {
        if (!Has(name))
        {
            Problem(name, $"is not set. Give {what}.");
        }

        return Text(name) ?? "";
    }

    /// <summary>Records a problem, once even if the setting is read in several places.</summary>
    public void Problem(string name, string message)
    {
        if (!Problems.Contains(new SettingNote(name, message)))
        {
            Problems.Add(new SettingNote(name, message));
        }
    }

    /// <summary>
    /// Adds problems found elsewhere, each a sentence that starts with a setting's name. Skips settings already reported.
    /// </summary>
    public void Adopt(IEnumerable<string> sentences)
    {
        var fresh = sentences.Where(sentence => !Problems.Exists(known => sentence.Split(". ")[0].Contains(known.Name))).ToList();
        Problems.AddRange(fresh.Select(sentence => sentence.Split(' ', 2)).Select(words => new SettingNote(words[0], words[1])));
    }

    public void Warn(string name, string message) => Warnings.Add(new SettingNote(name, message));

    /// <summary>A <see cref="FormatException"/> from <paramref name="parse"/> becomes the setting's problem.</summary>
    public T? Parse<T>(string name, Func<string, T> parse)
    {
        try
        {
            return Text(name) is not { } text ? default
                : text.Contains('\0') ? throw new FormatException("holds a NUL character. If it comes from a file, save that as UTF-8.")
                : parse(text);
        }
        catch (FormatException error)
        {
            Problem(name, error.Message);
            return default;
        }
    }

    public int? Number(string name, int least, int most, string unit = "") => Parse<int?>(name, text =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
            ? number
            : throw new FormatException($"must be a whole number from {least} to {most}{unit}, not '{text}'."));

    public T? Choice<T>(string name, params (string Word, T Value)[] choices)
        where T : struct => Parse<T?>(name, text =>
        choices.FirstOrDefault(choice => choice.Word.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase)) is { Word: not null } found
            ? found.Value
            : throw new FormatException($"must be one of {string.Join(", ", choices.Select(choice => choice.Word))}, not '{text}'."));

    public IReadOnlyList<T> List<T>(string name, Func<string, T> parseItem) => Parse(name, text =>
        text.Split([',', ';', ' ', '\n', '\r', '\t'], StringSplitOptions.RemoveEmptyEntries).Select(parseItem).Distinct().ToList()) ?? [];

    public IReadOnlyList<string> Addresses(string name) => List(name, text => MailAddress.TryCreate(text, out var address)
        ? address.Address.ToLowerInvariant()
        : throw new FormatException($"holds '{text}', which is not a mail address."));

    public Uri? WebUrl(string name) => Parse(name, text =>
        Uri.TryCreate(text, UriKind.Absolute, out var url) && url is { Scheme: "http" or "https", UserInfo: "" }
            ? url
            : throw new FormatException("must be a URL that starts with https:// or http://, and holds no password."));

    public Uri? SecureUrl(string name)
    {
        var url = WebUrl(name);
        if (url is { Scheme: "http", IsLoopback: false })
        {
            Problem(name, "must start with https://. Plain HTTP is only for this machine's loopback addresses.");
            return null;
        }

        return url;
    }

    /// <summary>Checks that a secret is valid in an HTTP header. Otherwise a later error about the header would quote the secret.</summary>
    public string? HeaderSafe(string name, string? secret)
    {
        if (secret?.Any(letter => letter is <= ' ' or > '~') == true)
        {
            Problem(name, "must be ASCII without spaces, as it is sent in a header.");
        }

        return secret;
    }

    /// <summary>Env files often leave quotes, spaces or a carriage return around a value.</summary>
    private string? Clean(string name)
    {
        var text = configuration[name]?.Trim();
        if (text is ['"', .., '"'] or ['\'', .., '\''])
        {
            text = text[1..^1];
        }

        return string.IsNullOrWhiteSpace(text) ? null : text;
    }
}
