using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Fluid.Ast;
using Fluid.Ast.BinaryExpressions;

namespace Uar.Workflows.Expressions;

/// <summary>Turns a condition into a template. Liquid's <c>if</c> takes no filters, so a filtered operand is assigned first.</summary>
internal static partial class Condition
{
    public const string True = "true";

    private const string Quoted = """'[^']*'|"[^"]*"|""";

    public static string ToTemplate(string condition)
    {
        if (Braces().Matches(condition).Any(match => match.Groups["brace"].Success))
        {
            throw new ExpressionException("Write a condition without braces, such as: form.days > 30");
        }

        var (assignments, test, start) = (new StringBuilder(), new StringBuilder(), 0);
        foreach (var match in Operators().Matches(condition).Where(match => match.Groups["operator"].Success))
        {
            AddOperand(condition[start..match.Index]);
            test.Append(' ').Append(match.Value).Append(' ');
            start = match.Index + match.Length;
        }

        AddOperand(condition[start..]);
        return $"{assignments}{{% if {test} %}}{True}{{% endif %}}";

        void AddOperand(string operand)
        {
            if (operand.Contains('|'))
            {
                assignments.Append(CultureInfo.InvariantCulture, $"{{% assign operand{start} = {operand} %}}");
                operand = $"operand{start}";
            }

            test.Append(operand.Trim());
        }
    }

    /// <summary>How the condition comes out when only these variables are known; null when the others could change that.</summary>
    public static bool? Decide(string condition, IReadOnlyDictionary<string, object> known)
    {
        return Liquid.FindConditionError(condition) is null && Liquid.StatementsOf(ToTemplate(condition)) is [.., IfStatement test]
            ? Value(test.Condition) as bool?
            : null;

        object? Value(Expression expression) => expression switch
        {
            AndBinaryExpression both => (Value(both.Left) as bool?) & (Value(both.Right) as bool?),
            OrBinaryExpression either => (Value(either.Left) as bool?) | (Value(either.Right) as bool?),
            EqualBinaryExpression equal => Same(equal),
            NotEqualBinaryExpression unequal => !Same(unequal),
            MemberExpression member => known.GetValueOrDefault(string.Join('.', Liquid.NamesOf(member))),
            _ => Liquid.ValueOf(expression),
        };

        bool? Same(BinaryExpression sides) =>
            Value(sides.Left) is { } left && Value(sides.Right) is { } right && left.GetType() == right.GetType()
                ? left.Equals(right)
                : null;
    }

    [GeneratedRegex(Quoted + "(?<brace>[{}])")]
    private static partial Regex Braces();

    [GeneratedRegex(Quoted + @"(?<operator>==|!=|<>|<=|>=|<|>|(?<=\s)(?:and|or|contains|startswith|endswith)(?=\s))")]
    private static partial Regex Operators();
}
