using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Reviews;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages;

public sealed class ReviewModel(ReviewAccess access, ListReviewItems list, DecideReview decide, TimeProvider clock)
    : KeepOrEndPage(new(Choices.Keep, "Keep", "kept"))
{
    /// <summary>
    /// With more direct grants than this, as for a whole class, being direct is not enough to single out a row. So many would hide the rows
    /// that matter.
    /// </summary>
    private const int MostDirectSingledOut = 10;

    [FromRoute]
    public string Id { get; set; } = "";

    public OpenedReview Opened { get; private set; } = null!;

    public Paged<ReviewItemView> Items { get; private set; } = null!;

    public bool ShowsSettled => Request.Query["show"] == "settled";

    public bool IsOver => !Opened.Review.TakesAnswersAt(clock.GetUtcNow());

    public override bool TakesComments => true;

    /// <summary>The request id of another reviewer's part, which admins and auditors can view. Null for the caller's rows.</summary>
    private string? Part => Request.Query["part"];

    public string AddressOf(bool settled) => Request.Path + QueryString.Create(
        new Dictionary<string, string?> { ["part"] = Part, ["show"] = settled ? "settled" : null }.Where(each => each.Value is not null));

    protected override async Task<IReadOnlyList<KeepOrEndResult>> DecideAsync(List<ReviewChoice> choices, CancellationToken ct) =>
        (await decide.RunAsync(Id, choices, ct)).ConvertAll(each => new KeepOrEndResult(each.Name, each.Choice == Choices.End, each.Error));

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Opened = await access.OpenAsync(Id, Actions.View, ct);
        Items = await list.RunAsync(
            Opened, new ReviewItemFilter(!ShowsSettled, Own: Part is null, Part), ShowsSettled ? Paging : new Paging(), ct);
        var least = Items.Items.Count(item => Holdings.WeightOf(item.StandsOut) == 1) > MostDirectSingledOut ? 2 : 1;
        Rows =
        [
            .. from item in Items.Items
               where item.MayAnswer
               select new KeepOrEndRow(item.Id, item.Name, item.Person, item.ResourceName, item.Holding, item.StandsOut)
               {
                   IsSingledOut = Holdings.WeightOf(item.StandsOut) >= least,
               },
        ];
    }
}
