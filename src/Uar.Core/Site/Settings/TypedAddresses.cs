using System.Text.RegularExpressions;
using Uar.Core.Platform.Errors;
using Uar.Workflows.Forms;

namespace Uar.Core.Site.Settings;

/// <summary>Checks the addresses that an admin typed, and gives them as they are stored. Null for no text.</summary>
internal static partial class TypedAddresses
{
    private const int MostAddresses = 20;

    public static string? List(string typed, string field)
    {
        var parts = (UserText.Optional(typed, field, 2000) ?? "")
            .Split([',', ';', '\n'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return parts.Length switch
        {
            0 => null,
            > MostAddresses => throw RefusalException.Invalid(field, $"Give at most {MostAddresses} addresses."),
            _ => string.Join(", ", parts.Select(part => One(part, field)).Distinct()),
        };
    }

    public static string? Sender(string typed, string field)
    {
        if (UserText.Optional(typed, field, 300) is not { } text)
        {
            return null;
        }

        var named = NamedAddress().Match(text);
        var (name, address) = (named.Groups["name"].Value.Trim(), One(named.Success ? named.Groups["address"].Value : text, field));
        return name.Length == 0 ? address
            : name.All(letter => char.IsLetterOrDigit(letter) || letter == ' ') ? $"{name} <{address}>"
            : $"\"{name}\" <{address}>";
    }

    private static string One(string text, string field) => EmailAddress.TryNormalize(text, out var address)
        ? address
        : throw RefusalException.Invalid(field, $"'{text}' is not an e-mail address such as name@example.edu.");

    [GeneratedRegex("""\A"?(?<name>[^"<>\\\n\t]*)"? *<(?<address>[^<>]+)>\z""")]
    private static partial Regex NamedAddress();
}
