using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Members;
using Uar.Studio.Shell;
using Uar.Studio.Staff;
using Uar.Studio.Staff.Rosters;

namespace Uar.Studio.Pages.Admin.Batches;

public sealed class AdoptModel(GivenResources resources, PlanAdoption plan) : PlanPage
{
    public IReadOnlyList<Choice> Resources { get; private set; } = [];

    public override string Confirmation(int ready) => $"Adopt {RosterText.Count(ready, "member")}";

    protected override Task<BatchPlan> PlanAsync(CancellationToken ct) =>
        plan.RunAsync(Typed("resource"), Typed("until"), Typed("reason"), ct);

    protected override async Task LoadAsync(CancellationToken ct) => Resources = await resources.ChoicesAsync(ct);
}
