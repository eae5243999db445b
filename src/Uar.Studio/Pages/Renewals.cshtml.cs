using Uar.Core.Processes.Renewals;
using Uar.Studio.Shell;

namespace Uar.Studio.Pages;

public sealed class RenewalsModel(ListRenewals list, DecideRenewals decide) : UarPage
{
    public RenewalDesk Desk { get; private set; } = null!;

    public IReadOnlyList<RenewalResult> Results { get; private set; } = [];

    public static string FieldOf(string taskId) => $"choice-{taskId}";

    public string? ChoiceOf(string taskId) => Request.Typed()?[FieldOf(taskId)];

    /// <param name="task">The renewals that the page showed. One that has opened since is never decided unseen.</param>
    /// <param name="rest">The choice for those that have none.</param>
    public async Task OnPostAsync(string[] task, string? rest, CancellationToken ct)
    {
        var choices = task.Select(id => new RenewalChoice(id, (string?)Request.Form[FieldOf(id)] ?? rest));
        Results = await decide.RunAsync([.. choices.Where(each => each.Choice is not null)], ct);
    }

    protected override async Task LoadAsync(CancellationToken ct) => Desk = await list.RunAsync(ct);
}
