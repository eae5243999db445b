using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Members;
using Uar.Core.Processes.Catalogue;
using Uar.Studio.Shell;
using Uar.Studio.Staff.Rosters;

namespace Uar.Studio.Pages.Admin.Batches;

public sealed class ResourcesModel(GivenResources resources, ViewResourceForms forms, PlanResources plan) : PlanPage
{
    public IReadOnlyList<Choice> Forms { get; private set; } = [];

    public override string Confirmation(int ready) => $"Make {RosterText.Count(ready, "resource")}";

    protected override Task<BatchPlan> PlanAsync(CancellationToken ct) => plan.RunAsync(
        new ResourceOrder(
            Typed("groups").Split('\n'), Typed("approvers").Split('\n'), Typed("reason"), Typed("workflow"), Typed("longestDuration"),
            Adopt: Typed("adopt") == "true", Typed("until")),
        ct);

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await resources.RequireAdminAsync(ct);
        Forms = [.. (await forms.RunAsync(ct)).Where(form => form.Field is not null)
            .Select(form => new Choice(form.Process.Key, form.Process.Name))];
    }
}
