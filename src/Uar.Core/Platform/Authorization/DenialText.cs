namespace Uar.Core.Platform.Authorization;

/// <summary>Writes the "You do not have permission" message for an action and its target.</summary>
internal static class DenialText
{
    public static string Of(string action, Target target) => $"You do not have permission to {VerbOf(action)} {NounOf(target)}.";

    private static string VerbOf(string action) => action switch
    {
        Actions.View or Actions.Review => "see",
        Actions.ViewAll => "see all",
        Actions.Manage or Actions.Publish => "change",
        Actions.Submit => "use",
        Actions.Decide => "answer",
        Actions.Comment => "comment on",
        Actions.AddMembers => "add members to",
        Actions.AskForReset or Actions.SetPassword => "set the password of",
        Actions.ChangeKeys => "change the keys of",
        _ => action.Replace('-', ' '),
    };

    private static string NounOf(Target target) => target.Kind switch
    {
        Kinds.Audit => "the audit log and its reports",
        Kinds.Blocklist or Kinds.Settings or Kinds.Studio => $"the {target.Kind}",
        Kinds.Drift => "the differences between grants and targets",
        Kinds.Lifecycle => "actions on accounts",
        Kinds.Vpn => "VPN records",
        Kinds.Client => "API clients",
        Kinds.Template => "mail templates",
        _ when target.Id != "*" => $"this {target.Kind}",
        Kinds.Person => "people",
        Kinds.Deputy => "deputies",
        Kinds.Batch => "batches",
        var kind => $"{kind}s",
    };
}
