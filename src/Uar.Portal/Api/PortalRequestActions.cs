using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;

namespace Uar.Portal.Api;

internal sealed record ActionAnswer(string Message, PortalRequest Request, IReadOnlyList<string> Warnings, bool Success = true);

/// <summary>
/// Shared helpers for the portal's actions on one request. Those routes name a request, while Uar's operations need a task.
/// </summary>
internal sealed record PortalRequestActions(
    string Id, ViewDossiers Dossiers, DecideTask Decide, ListTasks Tasks, SiteSettings Site, TimeProvider Clock, CancellationToken Ct)
{
    public const string Routes = "/admin/requests/{id}";
    public const string Tag = "Portal: requests";

    public Task<Dossier> LoadAsync() => Dossiers.AroundActionAsync(Id, Ct);

    /// <summary>
    /// The id of the open approval that takes this outcome. It is chosen before deciding, so the loser of a race cannot answer the next
    /// stage.
    /// </summary>
    public async Task<string> OpenTaskAsync(Dossier dossier, string outcome)
    {
        var open = dossier.Tasks
            .Where(task => task.Kind == TaskKind.Approval && task.IsOpenAt(Clock.GetUtcNow()) && task.Outcomes.Contains(outcome))
            .Select(task => task.Id).ToList();
        if (open.Count > 1)
        {
            var answerable = (await Tasks.RunAsync(Id, new(), Ct)).Items.OrderByDescending(task => task.IsAddressedToCaller);
            return answerable.Select(task => task.Id).FirstOrDefault(open.Contains) ?? open[0];
        }

        return open is [var only] ? only : throw dossier.Unfit($"This request has no open review that can be answered \"{outcome}\".");
    }

    public async Task DecideAsync(Answer answer) =>
        await Decide.RunAsync(await OpenTaskAsync(await LoadAsync(), answer.Outcome!), answer, Ct);

    /// <param name="password">A password that the caller sent. It is discarded, and the answer warns of that.</param>
    public async Task<ActionAnswer> ReportAsync(string message, string? password = null) => new(
        message,
        new PortalRequest(await LoadAsync(), Site),
        string.IsNullOrEmpty(password) ? [] : ["The password was not kept. The account's holder chooses one by a mailed link."]);
}
