using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Resources;

public sealed class EditModel(ListResources listResources, ViewResourceForms viewForms, SaveResource save, DeleteResource delete, Gate gate,
    IEnumerable<NamedTarget> targets)
    : StudioPage
{
    public static readonly IReadOnlyList<Choice> Portals =
        [new("", "None"), .. VpnPortals.All.Select(portal => new Choice(portal, portal))];

    /// <summary>Null for a new resource.</summary>
    [FromRoute]
    public string? Key { get; set; }

    public string Address => $"/admin/resources/edit/{Key}".TrimEnd('/');

    public ResourceView Resource { get; private set; } = null!;

    public IReadOnlyList<Choice> Forms { get; private set; } = [];

    public bool MayManage { get; private set; }

    /// <summary>The resource's entitlements in targets other than the directory, one per line.</summary>
    public string Entitlements => string.Join(
        '\n', Resource.Entitlements!.Where(each => each.Target != TargetKeys.Directory).Select(each => $"{each.Target}: {each.Name}"));

    public IReadOnlyList<string> OtherTargets { get; } = [.. targets.Select(target => target.Key)];

    public async Task<IActionResult> OnPostAsync(CancellationToken ct)
    {
        var form = Request.HasFormContentType ? Request.Form : FormCollection.Empty;
        string Text(string name) => form[name].ToString();
        bool Ticked(string name) => form[name] == "true";

        string[] Lines(string name) => Text(name).Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var changes = new ResourceChanges(
            Key ?? Text("key"), Text("name"), Text("description"), Text("workflow"),
            Groups: null, Lines("approvers"), Text("longestDuration"),
            Text("vpnPortal"), Ticked("approvesAutomatically"), Ticked("removesExtraMembers"), Ticked("retired"), Ticked("makeGroups"),
            [.. Lines("groups").Select(group => new NamedEntitlement(TargetKeys.Directory, group)), .. Lines("entitlements")
                .Select(EntitlementOf)],
                Lines("owners"),
            AccountFolder: Text("accountFolder"));
        return RedirectWithNotice("/admin/resources", $"{(await save.RunAsync(Key, changes, ct)).Name} is saved.");
    }

    public async Task<IActionResult> OnPostDeleteAsync(CancellationToken ct) => RedirectWithNotice(
        "/admin/resources",
        await delete.RunAsync(Key ?? "", ct) ? "The resource is deleted." : "The resource is in use, so it is retired instead.");

    protected internal override object? Edited(string part) => Key is null ? null : Resource with { Policy = null };

    protected override async Task LoadAsync(CancellationToken ct)
    {
        var forms = await viewForms.RunAsync(ct);
        var first = forms.FirstOrDefault(form => form.Process.Key == Request.Query["workflow"])
            ?? forms.Where(form => form.Field is not null).MinBy(form => SponsorRules.FieldOf(form.Process) is not null);
        Resource = Key is null
            ? new ResourceView(first?.NamedKey ?? "", "", null, first?.Process.Key, null, null, Retired: false, [], [], Entitlements: [])
            : await listResources.OneAsync(Key, ct);
        Forms =
        [
            .. forms.Select(form => new Choice(
                form.Process.Key, form.Field is null ? $"{form.Process.Name} (only for the key {form.NamedKey})" : form.Process.Name)),
            .. new[] { Resource.Workflow }.OfType<string>().Except(forms.Select(form => form.Process.Key))
            .Select(key => new Choice(key, $"{key} (retired)")),
            new Choice("", "None: only an admin can give it"),
        ];
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Resource), ct);
    }

    private static NamedEntitlement EntitlementOf(string line) => line.Split(':', 2) is [var target, var name]
    ? new NamedEntitlement(target, name)
    : throw RefusalException.Invalid(ResourceEntitlements.Field, $"Start '{line}' with its target and a colon, as in hpc: physics.");
}
