using System.Globalization;
using System.Text.RegularExpressions;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Platform.Audit;

/// <summary>A position in the audit chain with the last digits of its seal, to be kept outside the database.</summary>
public sealed partial record Checkpoint(long Sequence, string Digest)
{
    private const int DigestLength = 32;

    public static Checkpoint Of(long sequence, string seal) => new(sequence, seal[Math.Max(0, seal.Length - DigestLength)..]);

    public static Checkpoint Parse(string text) => Form().Match(text.Trim().ToLowerInvariant()) is { Success: true } match
        ? new(long.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture), match.Groups[2].Value)
        : throw RefusalException.Invalid("checkpoint", $"A checkpoint is a number, a colon and {DigestLength} hexadecimal digits.");

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Sequence}:{Digest}");

    [GeneratedRegex(@"^([1-9][0-9]{0,17}):([0-9a-f]{32})\z")]
    private static partial Regex Form();
}
