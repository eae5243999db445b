using Uar.Core.Platform.Errors;

namespace Uar.Portal.Api;

/// <summary>Puts Core's refusals into the statuses and field names that the portal's callers expect.</summary>
internal static class PortalRefusals
{
    public static TBuilder RefuseAsInvalid<TBuilder>(this TBuilder route, params RefusalKind[] kinds)
        where TBuilder : IEndpointConventionBuilder =>
        route.Translate(refusal => kinds.Contains(refusal.Kind) ? refusal.As(RefusalKind.Invalid) : refusal);

    public static TBuilder RenameFields<TBuilder>(this TBuilder route, params (string Ours, string Theirs)[] names)
        where TBuilder : IEndpointConventionBuilder
    {
        var theirs = names.ToDictionary(name => name.Ours, name => name.Theirs);
        return route.Translate(refusal => refusal.Errors.Count == 0 ? refusal : new RefusalException(refusal.Kind, refusal.Message, refusal)
        {
            Errors = refusal.Errors.ToDictionary(error => theirs.GetValueOrDefault(error.Key, error.Key), error => error.Value),
            Details = refusal.Details,
        });
    }

    public static RefusalException As(this RefusalException refusal, RefusalKind kind, params (string Name, object? Value)[] members) =>
        new(kind, refusal.Message, refusal)
        {
            Errors = refusal.Errors,
            Details = refusal.Details.Concat(members.ToDictionary()).ToDictionary(),
        };

    private static TBuilder Translate<TBuilder>(this TBuilder route, Func<RefusalException, RefusalException> translate)
        where TBuilder : IEndpointConventionBuilder => route.AddEndpointFilter(async (context, next) =>
        {
            try
            {
                return await next(context);
            }
            catch (RefusalException refusal) when (translate(refusal) is var translated && translated != refusal)
            {
                throw translated;
            }
        });
}
