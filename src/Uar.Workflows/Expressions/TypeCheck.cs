using Fluid.Ast;
using Fluid.Ast.BinaryExpressions;
using Fluid.Values;

namespace Uar.Workflows.Expressions;

/// <summary>
/// Checks Liquid against the types of its variables. Liquid itself treats a misspelt name as empty and a comparison of mismatched types as
/// false, and either could skip an approval.
/// </summary>
internal sealed class TypeCheck : AstVisitor
{
    private static readonly HashSet<string> NumberFilters =
        ["abs", "at_least", "at_most", "ceil", "divided_by", "floor", "minus", "modulo", "plus", "round", "size", "times"];

    private static readonly HashSet<string> TextFilters =
        ["append", "capitalize", "date", "downcase", "duration", "prepend", "strip", "upcase"];

    private readonly Shape _variables;
    private readonly Dictionary<string, Shape> _locals = [];
    private HashSet<string> _roots = [];

    private TypeCheck(Shape variables) => _variables = variables;

    /// <summary>The first thing that is wrong; null when there is none.</summary>
    public string? Fault { get; private set; }

    /// <summary>The optional form fields that the Liquid compares with something.</summary>
    public HashSet<string> Compared { get; } = [];

    /// <summary>The optional form fields that the Liquid tests for being empty.</summary>
    public HashSet<string> TestedForEmpty { get; } = [];

    /// <summary>The string literals that the Liquid compares variables with.</summary>
    public List<(string Path, string Text)> Texts { get; } = [];

    /// <summary>The type of the template's result, if the template is a single output expression.</summary>
    public Shape Result { get; private set; } = Shape.Unknown;

    public static TypeCheck OfTemplate(string template, Shape variables) => Run(() => template, variables);

    public static TypeCheck OfCondition(string condition, Shape variables) => Run(() => Condition.ToTemplate(condition), variables);

    protected override Expression VisitMemberExpression(MemberExpression memberExpression)
    {
        ShapeOf(memberExpression);
        return base.VisitMemberExpression(memberExpression);
    }

    protected override Expression VisitFilterExpression(FilterExpression filterExpression)
    {
        ShapeOf(filterExpression);
        return base.VisitFilterExpression(filterExpression);
    }

    protected override Statement VisitAssignStatement(AssignStatement assignStatement)
    {
        var shape = ShapeOf(assignStatement.Value);
        _locals[assignStatement.Identifier] = _locals.ContainsKey(assignStatement.Identifier) ? Shape.Unknown : shape;
        return base.VisitAssignStatement(assignStatement);
    }

    protected override Statement VisitIfStatement(IfStatement ifStatement)
    {
        Test(ifStatement.Condition);
        return base.VisitIfStatement(ifStatement);
    }

    protected override Statement VisitElseIfStatement(ElseIfStatement elseIfStatement)
    {
        Test(elseIfStatement.Condition);
        return base.VisitElseIfStatement(elseIfStatement);
    }

    protected override Statement VisitUnlessStatement(UnlessStatement unlessStatement)
    {
        Test(unlessStatement.Condition);
        return base.VisitUnlessStatement(unlessStatement);
    }

    private static TypeCheck Run(Func<string> source, Shape variables)
    {
        var check = new TypeCheck(variables);
        try
        {
            var template = source();
            check._roots = [.. Liquid.VariablesOf(template).Select(use => use.Root)];
            var statements = Liquid.StatementsOf(template);
            foreach (var statement in statements)
            {
                check.Visit(statement);
            }

            check.Result = statements is [OutputStatement only] ? check.ShapeOf(only.Expression) : Shape.Unknown;
        }
        catch (ExpressionException error)
        {
            check.Fault = error.Message;
        }

        return check;
    }

    private static bool IsEmptiness(Expression expression) =>
        expression is LiteralExpression { Value.Type: FluidValues.Nil or FluidValues.Blank or FluidValues.Empty };

    private static string Named(Shape shape) => shape.Path is null ? shape.InWords : $"{shape.Path}, which is {shape.InWords},";

    private static Shape MemberOf(Shape owner, string? name) => (owner.Kind, name) switch
    {
        (ValueKind.Unknown, _) or (ValueKind.List, null or "first" or "last") => Shape.Unknown with { EmptyWith = owner.EmptyWith },
        (ValueKind.List or ValueKind.Text, "size") => Shape.Number with { EmptyWith = owner.EmptyWith },
        (_, not null) when owner.Members.TryGetValue(name, out var member) =>
            member with { Path = owner.Path is null ? name : $"{owner.Path}.{name}" },
        _ => throw new ExpressionException(owner switch
        {
            _ when name is null => $"Name the part of {owner.Path} that you mean, as in {owner.Path}.name.",
            { Path: "form" } => $"The form has no field '{name}'.",
            { Path: null } => $"There is no variable '{name}', only: {string.Join(", ", owner.Members.Keys.Order())}.",
            { Kind: ValueKind.Record } => $"There is no {owner.Path}.{name}. {owner.Path} has: {string.Join(", ", owner.Members.Keys)}.",
            _ => $"{owner.Path} is {owner.InWords}, and has no '{name}'.",
        }),
    };

    private void Test(Expression condition)
    {
        switch (condition)
        {
            case BinaryExpression joined and (AndBinaryExpression or OrBinaryExpression):
                Test(joined.Left);
                Test(joined.Right);
                break;
            case BinaryExpression test when IsEmptiness(test.Left) || IsEmptiness(test.Right):
                TestedForEmpty.UnionWith(new[] { ShapeOf(test.Left).EmptyWith, ShapeOf(test.Right).EmptyWith }.OfType<string>());
                break;
            case BinaryExpression comparison:
                Compare(comparison, ShapeOf(comparison.Left), ShapeOf(comparison.Right));
                break;
            default:
                TestedForEmpty.UnionWith(new[] { ShapeOf(condition).EmptyWith }.OfType<string>());
                break;
        }
    }

    private void Compare(BinaryExpression comparison, Shape left, Shape right)
    {
        Compared.UnionWith(new[] { left.EmptyWith, right.EmptyWith }.OfType<string>());
        var orders = comparison is GreaterThanBinaryExpression or LowerThanBinaryExpression;
        var equates = comparison is EqualBinaryExpression or NotEqualBinaryExpression;
        var fault = (left.Kind, right.Kind) switch
        {
            (ValueKind.Duration, _) or (_, ValueKind.Duration) when orders =>
                "A duration is text. Compare its hours, as in: form.duration | hours > 8.",
            (ValueKind.Unknown, _) or (_, ValueKind.Unknown) => null,
            (ValueKind.List, ValueKind.Text) when comparison is ContainsBinaryExpression => null,
            (ValueKind.List, _) => $"{left.Path} is a list. Ask whether it holds something, as in: {left.Path} contains 'name'.",
            (ValueKind.Text or ValueKind.Date or ValueKind.Duration, ValueKind.Text or ValueKind.Date or ValueKind.Duration) => null,
            (ValueKind.Number or ValueKind.Time, _) when left.Kind == right.Kind && (orders || equates) => null,
            (ValueKind.Flag, ValueKind.Flag) when equates => null,
            _ => $"It compares {Named(left)} with {Named(right).TrimEnd(',')}. That would always come out the same.",
        };
        if (fault is not null)
        {
            throw new ExpressionException(fault);
        }

        foreach (var (variable, other) in new[] { (left, comparison.Right), (right, comparison.Left) })
        {
            if (comparison is ContainsBinaryExpression && variable is { Options: { } options } && variable == left
                && Liquid.ValueOf(other) is string part && !options.Any(option => option.Contains(part, StringComparison.Ordinal)))
            {
                throw new ExpressionException($"{variable.Path} never contains '{part}'. Its options are: {string.Join(", ", options)}.");
            }

            if (variable.Path is { } path && Liquid.ValueOf(other) is string text && (equates || variable.Kind == ValueKind.List))
            {
                Texts.Add(variable.Options?.Contains(text) != false
                    ? (path, text)
                    : throw new ExpressionException($"{path} is never '{text}'. Its options are: {string.Join(", ", variable.Options)}."));
            }
        }
    }

    private Shape ShapeOf(Expression expression) => expression switch
    {
        LiteralExpression { Value.Type: FluidValues.Number } => Shape.Number,
        LiteralExpression { Value.Type: FluidValues.Boolean } => Shape.Flag,
        LiteralExpression { Value.Type: FluidValues.String } => Shape.Text,
        MemberExpression member => ShapeOf([.. Liquid.NamesOf(member)]),
        FilterExpression filter => ShapeOf(filter, ShapeOf(filter.Input)),
        _ => Shape.Unknown,
    };

    private Shape ShapeOf(List<string?> names) => names[0] is { } root && !_roots.Contains(root)
        ? names.Skip(1).Aggregate(_locals.GetValueOrDefault(root, Shape.Unknown), MemberOf)
        : names.Aggregate(_variables, MemberOf);

    private static Shape ShapeOf(FilterExpression filter, Shape input) => (filter.Name, input.Kind) switch
    {
        ("default", _) => input with { EmptyWith = null, Options = null, Path = null },
        (IsoTimeRewriter.Filter, _) => input,
        ("hours" or "duration", not (ValueKind.Duration or ValueKind.Text or ValueKind.Unknown)) =>
            throw new ExpressionException($"The filter '{filter.Name}' takes a duration, but gets {Named(input).TrimEnd(',')}."),
        ("before" or "after", not (ValueKind.Time or ValueKind.Unknown)) =>
            throw new ExpressionException($"The filter '{filter.Name}' takes a time, but gets {Named(input).TrimEnd(',')}."),
        var (name, _) => new Shape(name switch
        {
            "before" or "after" => ValueKind.Time,
            _ when name == "hours" || NumberFilters.Contains(name) => ValueKind.Number,
            _ => TextFilters.Contains(name) ? ValueKind.Text : ValueKind.Unknown,
        })
        {
            EmptyWith = input.EmptyWith,
        },
    };
}
