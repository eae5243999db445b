using System.Collections.Concurrent;
using System.Text.Encodings.Web;
using Fluid;
using Fluid.Ast;
using Fluid.Parser;
using Fluid.Values;

namespace Uar.Workflows.Expressions;

/// <summary>
/// Templates and conditions. Process owners write them, so they run within limits, see only the plain data handed in and read no file.
/// </summary>
public static class Liquid
{
    private const int LongestTemplate = 100_000;
    private const int MostCached = 500;

    private static readonly FluidParser Parser = new();
    private static readonly ConcurrentDictionary<string, ParsedTemplate> Cache = new();

    private static readonly TemplateOptions Options = new TemplateOptionsBuilder()
        .WithMaxSteps(20_000)
        .WithMaxOutputSize(500_000)
        .WithMaxCollectionSize(10_000)
        .WithMaxRecursion(20)
        .AddFilter("hours", LiquidFilters.Hours)
        .AddFilter("before", LiquidFilters.Before)
        .AddFilter("after", LiquidFilters.After)
        .AddFilter("duration", LiquidFilters.Duration)
        .AddFilter(IsoTimeRewriter.Filter, LiquidFilters.IsoTime)
        .Build();

    /// <param name="variables">Nested dictionaries and lists of strings, numbers, booleans, times and nulls.</param>
    /// <param name="encoder">Applied to every value that is written; by default none is.</param>
    /// <exception cref="ExpressionException">The template does not parse, fails, or is past a limit.</exception>
    public static string Render(
        string template, IReadOnlyDictionary<string, object?> variables, TimeZoneInfo zone, DateTimeOffset now, TextEncoder? encoder = null)
    {
        var parsed = Parse(template);
        var context = new TemplateContext(Options) { TimeZone = zone, Now = () => now };
        foreach (var (name, value) in variables)
        {
            context.SetValue(name, LiquidValues.From(value, zone));
        }

        try
        {
            return parsed.Template.Render(context, encoder ?? NullEncoder.Default);
        }
        catch (Exception error) when (error is not ExpressionException)
        {
            // Fluid's filters let through whatever .NET throws at odd arguments.
            throw new ExpressionException($"The Liquid failed: {error.Message}", error);
        }
    }

    /// <param name="condition">What would follow <c>if</c>, such as <c>form.duration | hours > 8</c>.</param>
    /// <exception cref="ExpressionException">The condition does not parse, or fails.</exception>
    public static bool Holds(string condition, IReadOnlyDictionary<string, object?> variables, TimeZoneInfo zone, DateTimeOffset now) =>
        Render(Condition.ToTemplate(condition), variables, zone, now) == Condition.True;

    /// <returns>Null when the template parses and names only known filters.</returns>
    public static string? FindSyntaxError(string template) => ErrorOf(() => Parse(template));

    /// <returns>Null when the condition parses and names only known filters.</returns>
    public static string? FindConditionError(string condition) => ErrorOf(() => Parse(Condition.ToTemplate(condition)));

    /// <summary>False when the text is its own result, and so can be judged before any request exists.</summary>
    internal static bool IsTemplate(string text) =>
        text.Contains("{{", StringComparison.Ordinal) || text.Contains("{%", StringComparison.Ordinal);

    /// <summary>The external variables that a template reads. The template must parse.</summary>
    public static IReadOnlyList<VariableUse> VariablesOf(string template) => Parse(template).Variables;

    internal static IReadOnlyList<Statement> StatementsOf(string template) => ((IStatementList)Parse(template).Template).Statements;

    /// <summary>The value of a string or boolean literal; null for any other expression.</summary>
    internal static object? ValueOf(Expression expression) => expression is LiteralExpression { Value: StringValue or BooleanValue } literal
        ? literal.Value.ToObjectValue(new TemplateContext(Options))
        : null;

    /// <summary>The parts of <c>a.b['c']</c>; null for one that is only known in a run.</summary>
    internal static IEnumerable<string?> NamesOf(MemberExpression member) => member.Segments.Select(segment => segment switch
    {
        IdentifierSegment named => named.Identifier,
        IndexerSegment indexer => ValueOf(indexer.Expression) as string,
        _ => null,
    });

    private static ParsedTemplate Parse(string source)
    {
        if (Cache.TryGetValue(source, out var cached))
        {
            return cached;
        }

        if (source.Length > LongestTemplate)
        {
            throw new ExpressionException("The Liquid is longer than 100,000 characters.");
        }

        if (!Parser.TryParse(source, out var template, out var error))
        {
            throw new ExpressionException($"The Liquid does not parse: {error.Split('\n')[0].Trim()}");
        }

        var variables = TemplateInspector.Inspect(template, Options.Filters);
        if (Cache.Count >= MostCached)
        {
            Cache.Clear();
        }

        return Cache[source] = new ParsedTemplate(new IsoTimeRewriter().VisitTemplate(template), variables);
    }

    private static string? ErrorOf(Action parse)
    {
        try
        {
            parse();
            return null;
        }
        catch (ExpressionException error)
        {
            return error.Message;
        }
    }

    private sealed record ParsedTemplate(IFluidTemplate Template, IReadOnlyList<VariableUse> Variables);
}
