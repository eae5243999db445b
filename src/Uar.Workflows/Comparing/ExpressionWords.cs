using System.Text.RegularExpressions;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Workflows.Comparing;

/// <summary>Puts a diagram's Liquid into words, for readers who do not write it. What it does not know stays as it is written.</summary>
internal static partial class ExpressionWords
{
    private static readonly Dictionary<string, string> Words = new()
    {
        ["=="] = "is",
        ["!="] = "is not",
        [">"] = "is more than",
        [">="] = "is at least",
        ["<"] = "is less than",
        ["<="] = "is at most",
        ["| hours"] = "in hours",
        ["| duration"] = "in words",
        ["| default:"] = "or else",
        ["| before:"] = "minus",
        ["| after:"] = "plus",
        ["request.until"] = "the end that was asked for",
        ["request.createdAt"] = "the time of the request",
        ["grant.from"] = "the grant's start",
        ["grant.until"] = "the grant's end",
        ["grant.untilText"] = "the grant's end",
        ["grant.hours"] = "the grant's length in hours",
        ["grant.ended"] = "“the grant has ended”",
        ["grant.superseded"] = "“later access carries it on”",
        ["term.until"] = "the end of the term",
        ["term.next.start"] = "the start of the next term",
        ["term.next.until"] = "the end of the next term",
    };

    public static string? OfCondition(string? condition, ProcessModel process) =>
        condition is null ? null : Piece().Replace(condition, piece => WordsOf(piece.Value, process));

    /// <summary>For an input or a timer, which is text with expressions in double braces.</summary>
    public static string? OfText(string text, ProcessModel process) =>
        TimeText.Length(Output().Replace(text, output => output.Length == text.Length
            ? OfCondition(output.Groups[1].Value, process)!
            : $"[{OfCondition(output.Groups[1].Value, process)}]"));

    private static string WordsOf(string piece, ProcessModel process) => piece.Split('.') switch
    {
        _ when piece is ['\'' or '"', .. var text, _] => IsoDuration.TryParse(text, out var length) ? length.Describe() : $"“{text}”",
        _ when Words.TryGetValue(piece is ['|', .. var filter] ? $"| {filter.Trim()}" : piece, out var words) => words,
        ["form", var name] => $"the answer to “{process.Start.Fields.FirstOrDefault(field => field.Name == name)?.Label ?? name}”",
        ["needs", var stage] => $"the policy needs the stage {stage}",
        ["requester" or "resource" or "request" or "term", var member] and [var owner, _] => $"the {owner}'s {member}",
        _ => piece,
    };

    [GeneratedRegex("""'[^']*'|"[^"]*"|\|\s*\w+:?|[=!<>]=|[<>]|[A-Za-z][\w-]*(?:\.[\w-]+)+""")]
    private static partial Regex Piece();

    [GeneratedRegex(@"\{\{-?\s*([^{}]*?)\s*-?\}\}")]
    private static partial Regex Output();
}
