using Uar.Tests.Insight.Search;

namespace Uar.Tests.Portal.Contract;

public sealed class SearchWalk : IPortalWalk
{
    public async Task RunAsync(PortalContract c)
    {
        await Findable.AddAsync(c.Campus);
        await c.CallAsync("GET /api/admin/search", query: $"?q={Findable.Username}");
    }
}
