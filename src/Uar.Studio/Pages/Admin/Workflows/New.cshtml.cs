using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Definitions;
using Uar.Studio.Shell;
using Uar.Studio.Staff;
using Uar.Workflows.Model;

namespace Uar.Studio.Pages.Admin.Workflows;

public sealed class NewModel(CreateWorkflow create, ViewVocabulary vocabulary, Gate gate) : StudioPage
{
    public static IReadOnlyList<Choice> Askers { get; } =
    [
        new(Triggers.Form, "People who are signed in", "The access goes to the account that they have."),
        new(Triggers.PublicForm, "Anyone", "They confirm their e-mail address first, and get an account."),
    ];

    public IReadOnlyList<Choice> Resources { get; private set; } = [];

    public async Task<IActionResult> OnPostAsync(string? name, string? key, string? trigger, string? resource, CancellationToken ct)
    {
        var draft = await create.RunAsync(new NewWorkflow(name, key, trigger, resource), ct);
        return RedirectWithNotice($"/admin/workflows/{draft.Key}/design", "The draft is ready. Nobody sees its form until you publish it.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Publish, Target.All(Kinds.Workflow), ct);
        Resources = [new("", "Choose one"), .. (await vocabulary.RunAsync(ct)).Resources.Select(each => new Choice(each.Key, each.Name))];
    }
}
