using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Clients;

/// <summary>What was seen in a named target, and the steps that would bring it to the wanted state.</summary>
internal sealed record Plan(Seen Seen, List<Step> Steps);

/// <param name="Type">The type of its audit event. Null for a step that changes nothing in the target.</param>
/// <param name="Member">Whom it is about, as the target names them.</param>
internal sealed record Step(string? Type, string? Member, Func<Task> TakeAsync)
{
    public const string Given = "entitlement.given";
    public const string Taken = "entitlement.taken";
    public const string AccountMade = "target_account.made";
    public const string AccountLocked = "target_account.locked";
    public const string AccountUnlocked = "target_account.unlocked";
    public const string KeysSet = "target_account.keys_set";
}
