using Uar.Core.Processes.Renewals;
using Uar.Core.Processes.Reviews;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages;

public sealed class RenewalsModel(ListRenewals list, DecideRenewals decide) : KeepOrEndPage(new(RenewalChoice.Renew, "Renew", "renewed"))
{
    public RenewalDesk Desk { get; private set; } = null!;

    protected override async Task<IReadOnlyList<KeepOrEndResult>> DecideAsync(List<ReviewChoice> choices, CancellationToken ct) =>
    [
        .. from result in await decide.RunAsync(choices.ConvertAll(each => new RenewalChoice(each.ItemId, each.Choice)), ct)
           select new KeepOrEndResult(result.Name, result.Choice == RenewalChoice.End, result.Error),
    ];

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Desk = await list.RunAsync(ct);
        Rows =
        [
            .. from item in Desk.Items
               orderby Holdings.WeightOf(item.StandsOut) descending
               select new KeepOrEndRow(item.TaskId, item.Name, item.Username, item.Resource, item.Holding, item.StandsOut)
               {
                   Remark = $", for {item.Term}{(item.Sponsor is null ? null : $" · sponsored by {item.Sponsor}")}",
               },
        ];
    }
}
