namespace Uar.Core.Platform.Authorization;

/// <summary>The scopes that an API client can have. The policy treats each scope of a client's token as a role of that name.</summary>
public static class Scopes
{
    public const string ReadRequests = "requests.read";
    public const string SubmitRequests = "requests.submit";
    public const string ReadGrants = "grants.read";
    public const string ReadAudit = "audit.read";

    public static readonly IReadOnlyList<string> All = [ReadRequests, SubmitRequests, ReadGrants, ReadAudit];

    public static string Describe(string scope) => scope switch
    {
        ReadRequests => "Read every request and its history",
        SubmitRequests => "Send public forms for people, who then confirm by mail",
        ReadGrants => "Read who has access to what",
        ReadAudit => "Read the audit log",
        _ => throw new ArgumentOutOfRangeException(nameof(scope)),
    };

    /// <summary>Whether the scopes cover the action. This is an upper limit: a policy can allow a client less, never more.</summary>
    public static bool Reach(IReadOnlySet<string> held, string kind, string action) => (kind, action) switch
    {
        (Kinds.Form or Kinds.Resource, Actions.View) => true,
        (Kinds.Form, Actions.Submit) => held.Contains(SubmitRequests),
        (Kinds.Request, Actions.View or Actions.ViewAll) => held.Contains(ReadRequests),
        (Kinds.Grant, Actions.View or Actions.ViewAll) => held.Contains(ReadGrants),
        (Kinds.Audit, Actions.View) => held.Contains(ReadAudit),
        _ => false,
    };
}
