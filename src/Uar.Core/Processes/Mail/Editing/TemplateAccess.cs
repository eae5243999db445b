using Uar.Core.Platform.Authorization;

namespace Uar.Core.Processes.Mail.Editing;

/// <summary>Decides who may edit a template. Workflow owners may, except for mails with a personal link, which only admins edit.</summary>
[Scoped]
public sealed class TemplateAccess(Gate gate)
{
    public const string AdminsOnly = "Uar sends this mail with a personal link, so only an admin can change it.";

    public Task<bool> MayChangeAsync(string name, CancellationToken ct) =>
        gate.AllowsAsync(TemplateGuide.IsPersonal(name) ? Actions.Manage : Actions.Publish, new Target(Kinds.Template, name), ct);

    public async Task<Principal> RequireChangeAsync(string name, CancellationToken ct)
    {
        var target = new Target(Kinds.Template, name);
        var editor = await gate.RequireAsync(Actions.Publish, target, ct);
        return await MayChangeAsync(name, ct) ? editor : throw await gate.DenyAsync(Actions.Manage, target, AdminsOnly, ct);
    }
}
