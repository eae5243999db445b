using Microsoft.AspNetCore.Mvc;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Studio.Pages.Admin.Batches;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Lifecycle;

public sealed record ActionForm(
    string? Type, string? Username, string? Reason, string? ScheduledFor, string? Resource, string? Until, string? Notes)
{
    /// <summary>One order for each name. Names can contain spaces, so only line breaks, commas and semicolons separate them.</summary>
    public List<LifecycleOrder> ToOrders() =>
    [
        .. (Username ?? "").Split(['\r', '\n', ',', ';'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Distinct(StringComparer.OrdinalIgnoreCase)
            .Select(
                name => new LifecycleOrder(Type, name, Reason)
                {
                    ScheduledFor = ScheduledFor,
                    Resource = Resource,
                    Until = Until,
                    Notes = Notes,
                }),
    ];
}

public sealed class NewModel(OrderActions orders, QueuedActions queue, ListResources listResources, Gate gate) : StudioPage
{
    public static readonly IReadOnlyList<string> Fields = ["type", "username", "reason", "scheduledFor", "resource", "until", "notes"];

    public static IEnumerable<Choice> Types =>
        [new("", "Choose…"), .. LifecycleTypes.OfPeople.Select(type => new Choice(type, LifecycleTypes.Describe(type)))];

    public IReadOnlyList<Choice> Resources { get; private set; } = [];

    /// <summary>Set while the admin is asked to confirm.</summary>
    public BatchPlan? Plan { get; private set; }

    public async Task OnPostAsync([FromForm] ActionForm form, CancellationToken ct) =>
        Plan = await orders.PreviewAsync(form.ToOrders(), ct);

    /// <summary>Brings the form back with what was typed.</summary>
    public IActionResult OnPostEdit() => Page();

    public async Task<IActionResult> OnPostOrderAsync([FromForm] ActionForm form, CancellationToken ct)
    {
        var wanted = form.ToOrders();
        if (wanted is [var only])
        {
            var action = await queue.AwaitAsync((await orders.OneAsync(only, ct)).Id, ct);
            return LocalRedirect($"{ActionLooks.Address}/{action.Id}");
        }

        var actions = await orders.BatchAsync(new LifecycleBatchOrder(form.Type, form.Reason, wanted), ct);
        return LocalRedirect(BatchLooks.AddressOf(actions[0].Batch));
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Lifecycle), ct);
        Resources = await listResources.ChoicesAsync("What was taken away", ct);
    }
}
