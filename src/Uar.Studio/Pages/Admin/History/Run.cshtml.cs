using Uar.Core.Insight.History;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.History;

public sealed class RunModel(ViewTimeline view) : StudioPage
{
    public InstanceTimeline Timeline { get; private set; } = null!;

    public static string Describe(RunRelation relation) => relation switch
    {
        RunRelation.Request => "The request",
        RunRelation.FollowsGrant => "Follows the access",
        RunRelation.Renewed => "Renews",
        _ => "Its renewal",
    };

    protected override async Task LoadAsync(CancellationToken ct) => Timeline = await view.RunAsync((string)RouteData.Values["id"]!, ct);
}
