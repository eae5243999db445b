using Uar.Tests.Search;

namespace Uar.Tests.Portal;

public sealed class SearchWalk : IPortalWalk
{
    public async Task RunAsync(PortalContract c)
    {
        await Findable.AddAsync(c.Campus);
        await c.CallAsync("GET /api/admin/search", query: $"?q={Findable.Username}");
    }
}
