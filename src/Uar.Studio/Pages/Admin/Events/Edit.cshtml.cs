using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Events;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Events;

public sealed class EditModel(ViewEvents view, SaveEvent save, DeleteEvent delete, Gate gate) : StudioPage
{
    private const string List = "/admin/events";

    /// <summary>Null for a new event.</summary>
    [FromRoute]
    public string? Id { get; set; }

    public EventUse? Use { get; private set; }

    public bool MayManage { get; private set; }

    public async Task<IActionResult> OnPostAsync(
        string? name, string? description, string? end, string? shownEnd, bool enabled, CancellationToken ct)
    {
        // An unchanged end date is not saved: the form shows only the day, and would overwrite a time of day set through the API.
        var saved = await save.RunAsync(
            Id, new EventChanges(name ?? "", description ?? "", end == shownEnd ? null : end ?? "", enabled), ct);
        return RedirectWithNotice(List, $"{saved.Name} is saved.");
    }

    public async Task<IActionResult> OnPostDeleteAsync(CancellationToken ct) => RedirectWithNotice(
        List, await delete.RunAsync(Id ?? "", ct) is { } kept
            ? $"Requests name {kept.Name}, so it is disabled instead."
            : "The event is deleted.");

    protected internal override object? Edited(string part) => Use?.Event;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Event), ct);
        Use = Id is null ? null : await view.ShowAsync(Id, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Event), ct);
    }
}
