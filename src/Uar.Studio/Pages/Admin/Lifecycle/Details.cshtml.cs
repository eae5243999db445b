using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Instances;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Lifecycle;

public sealed class DetailsModel(
    ViewActions view, RetryAction retry, StopAction stop, StartActions start, QueuedActions queue, Gate gate) : StudioPage
{
    public ActionDetail Detail { get; private set; } = null!;

    public bool MayManage { get; private set; }

    public string Address => $"{ActionLooks.Address}/{Uri.EscapeDataString(Id)}";

    /// <summary>What can be done to the action in its state.</summary>
    public IEnumerable<(string Handler, string Summary, string Warning, string Button)> Offers
    {
        get
        {
            var action = Detail.Action;
            var what = $"“{action.Change}” for {action.Username}";
            if (action.Status == LifecycleState.Failed)
            {
                yield return ("Retry", "Retry", $"This runs {what} again, now and in your name.", "Retry the action");
            }
            else if (action.Status == LifecycleState.Queued)
            {
                yield return ("Run", "Run now", $"This runs {what} in your name, without waiting for its time.", "Run the action");
            }

            yield return action.CanBeCancelled
                ? ("Cancel", "Cancel", $"{what} will not go on.", "Cancel the action")
                : ("Delete", "Delete", $"This takes {what} off the list. It undoes nothing, and its history is kept.", "Delete the action");
        }
    }

    private string Id => RouteData.Values["id"] as string ?? "";

    public async Task<IActionResult> OnPostRetryAsync(CancellationToken ct)
    {
        await retry.RunAsync(Id, ct);
        await queue.AwaitAsync(Id, ct);
        return LocalRedirect(Address);
    }

    public async Task<IActionResult> OnPostRunAsync(CancellationToken ct)
    {
        await start.NowAsync(Id, ct);
        await queue.AwaitAsync(Id, ct);
        return LocalRedirect(Address);
    }

    public async Task<IActionResult> OnPostCancelAsync(CancellationToken ct) =>
        RedirectWithNotice(Address, LifecycleText.Result(await stop.CancelAsync(Id, ct)));

    public async Task<IActionResult> OnPostDeleteAsync(CancellationToken ct) =>
        RedirectWithNotice(
            ActionLooks.Address, $"The action on {(await stop.DeleteAsync(Id, ct)).Username} is off the list. Its history is kept.");

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Detail = await view.ShowAsync(Id, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Detail.Action.Target, ct);
    }
}
