using Fluid.Ast;

namespace Uar.Workflows.Expressions;

/// <summary>
/// Ends every output with the <c>iso</c> filter. Times then stay times in comparisons, yet come out as timers and inputs
/// read them, where Fluid would write them as Ruby does.
/// </summary>
internal sealed class IsoTimeRewriter : AstRewriter
{
    public const string Filter = "iso";

    protected override Statement VisitOutputStatement(OutputStatement outputStatement) =>
        new OutputStatement(new FilterExpression(outputStatement.Expression, Filter, []));
}
