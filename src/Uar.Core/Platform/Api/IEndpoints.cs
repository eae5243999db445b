using Microsoft.AspNetCore.Routing;

namespace Uar.Core.Platform.Api;

/// <summary>A set of API routes. Start-up finds every class with this interface, so there is no list to add it to.</summary>
public interface IEndpoints
{
    /// <param name="api">The group under <c>/api</c>.</param>
    void Map(RouteGroupBuilder api);
}
