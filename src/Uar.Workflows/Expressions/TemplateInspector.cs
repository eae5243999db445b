using Fluid;
using Fluid.Ast;

namespace Uar.Workflows.Expressions;

/// <summary>For <c>form.days</c>: <c>form</c> and <c>days</c>.</summary>
public sealed record VariableUse(string Root, string? Member);

/// <summary>Refuses what parses but could never run, and lists the variables that the template needs.</summary>
internal sealed class TemplateInspector(FilterCollection filters) : AstVisitor
{
    private readonly List<VariableUse> _uses = [];
    private readonly HashSet<string> _locals = ["forloop"];

    public static IReadOnlyList<VariableUse> Inspect(IFluidTemplate template, FilterCollection filters)
    {
        var inspector = new TemplateInspector(filters);
        inspector.VisitTemplate(template);
        return [.. inspector._uses.Where(use => !inspector._locals.Contains(use.Root)).Distinct()];
    }

    protected override Expression VisitFilterExpression(FilterExpression filterExpression) =>
        filters.TryGetValue(filterExpression.Name, out _)
            ? base.VisitFilterExpression(filterExpression)
            : throw new ExpressionException($"There is no Liquid filter '{filterExpression.Name}'.");

    protected override Expression VisitMemberExpression(MemberExpression memberExpression)
    {
        var names = Liquid.NamesOf(memberExpression).ToList();
        if (names[0] is { } root)
        {
            _uses.Add(new VariableUse(root, names.ElementAtOrDefault(1)));
        }

        return base.VisitMemberExpression(memberExpression);
    }

    protected override Statement VisitAssignStatement(AssignStatement assignStatement)
    {
        _locals.Add(assignStatement.Identifier);
        return base.VisitAssignStatement(assignStatement);
    }

    protected override Statement VisitCaptureStatement(CaptureStatement captureStatement)
    {
        _locals.Add(captureStatement.Identifier);
        return base.VisitCaptureStatement(captureStatement);
    }

    protected override Statement VisitForStatement(ForStatement forStatement)
    {
        _locals.Add(forStatement.Identifier);
        return base.VisitForStatement(forStatement);
    }

    protected override Statement VisitIncludeStatement(IncludeStatement includeStatement) => throw NoFiles();

    protected override Statement VisitRenderStatement(RenderStatement renderStatement) => throw NoFiles();

    private static ExpressionException NoFiles() => new("Liquid cannot include other files here.");
}
