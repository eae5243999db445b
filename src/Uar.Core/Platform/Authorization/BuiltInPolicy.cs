namespace Uar.Core.Platform.Authorization;

/// <summary>Allows an action to a caller who has one of the roles, or for whom one of the facts holds.</summary>
public sealed record PolicyRule(string Kind, string Action, IReadOnlyList<string> Roles, IReadOnlyList<string> Facts);

/// <summary>The role table. After changing it, run <c>uar policy export deploy/cerbos/policies</c>.</summary>
public sealed class BuiltInPolicy : IPolicy
{
    private const string Anyone = "anyone";
    private const string SignedIn = "signed-in";
    private const string FactMark = "fact:";

    // A fact and a role may share a name, so facts are marked.
    private const string Public = FactMark + Facts.Public;
    private const string Own = FactMark + Facts.Own;
    private const string ItsApprover = FactMark + Facts.Approver;

    private static readonly Dictionary<(string Kind, string Action), string[]> Table = new()
    {
        [(Kinds.Form, Actions.View)] = [Public, SignedIn],
        [(Kinds.Form, Actions.Submit)] = [Public, SignedIn],

        [(Kinds.Request, Actions.View)] = [Own, ItsApprover, Roles.Admin, Roles.Auditor, Scopes.ReadRequests],
        [(Kinds.Request, Actions.ViewAll)] = [Roles.Admin, Roles.Auditor, Scopes.ReadRequests],
        [(Kinds.Request, Actions.Review)] = [ItsApprover, Roles.Admin, Roles.Auditor],
        [(Kinds.Request, Actions.Verify)] = [Own],
        [(Kinds.Request, Actions.Withdraw)] = [Own],
        [(Kinds.Request, Actions.Comment)] = [ItsApprover, Roles.Admin],
        [(Kinds.Request, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Task, Actions.Decide)] = [ItsApprover, Roles.Admin],
        [(Kinds.Task, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Ticket, Actions.Submit)] = [SignedIn],
        [(Kinds.Ticket, Actions.View)] = [Own, Roles.Admin, Roles.Auditor],
        [(Kinds.Ticket, Actions.ViewAll)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Ticket, Actions.Comment)] = [Own, Roles.Admin],
        [(Kinds.Ticket, Actions.Manage)] = [Own, Roles.Admin],

        [(Kinds.Deputy, Actions.ViewAll)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Deputy, Actions.Manage)] = [Own, Roles.Admin],

        [(Kinds.Grant, Actions.View)] = [Own, ItsApprover, Roles.Admin, Roles.Auditor, Scopes.ReadGrants],
        [(Kinds.Grant, Actions.ViewAll)] = [Roles.Admin, Roles.Auditor, Scopes.ReadGrants],
        [(Kinds.Grant, Actions.Submit)] = [Own],
        [(Kinds.Grant, Actions.Manage)] = [Roles.Admin],
        [(Kinds.Grant, Actions.Revoke)] = [Own, ItsApprover, Roles.Admin],

        [(Kinds.Account, Actions.View)] = [Own, Roles.Admin, Roles.Auditor],
        [(Kinds.Account, Actions.AskForReset)] = [Anyone],
        [(Kinds.Account, Actions.SetPassword)] = [Own],
        [(Kinds.Account, Actions.ChangeKeys)] = [Own],
        [(Kinds.Account, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Person, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Person, Actions.Manage)] = [Roles.Admin],
        [(Kinds.Target, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Target, Actions.Manage)] = [Roles.Admin],
        [(Kinds.Session, Actions.SignIn)] = [Anyone],
        [(Kinds.Session, Actions.SignOut)] = [Anyone],
        [(Kinds.Session, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Session, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Workflow, Actions.View)] = [Roles.Owner, Roles.Admin, Roles.Auditor],
        [(Kinds.Workflow, Actions.Publish)] = [Roles.Owner, Roles.Admin],

        [(Kinds.Template, Actions.View)] = [Roles.Owner, Roles.Admin, Roles.Auditor],
        [(Kinds.Template, Actions.Publish)] = [Roles.Owner, Roles.Admin],
        [(Kinds.Template, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Studio, Actions.View)] = [ItsApprover, .. Roles.All],
        [(Kinds.Audit, Actions.View)] = [Roles.Admin, Roles.Auditor, Scopes.ReadAudit],

        [(Kinds.Incident, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Incident, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Resource, Actions.View)] = [SignedIn],
        [(Kinds.Resource, Actions.Review)] = [Own, Roles.Admin, Roles.Auditor],
        [(Kinds.Resource, Actions.AddMembers)] = [Own],
        [(Kinds.Resource, Actions.Manage)] = [Roles.Admin],
        [(Kinds.Review, Actions.View)] = [ItsApprover, Roles.Admin, Roles.Auditor],
        [(Kinds.Review, Actions.ViewAll)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Review, Actions.Decide)] = [ItsApprover, Roles.Admin],
        [(Kinds.Review, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Term, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Term, Actions.Review)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Term, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Event, Actions.View)] = [Public, Roles.Admin, Roles.Auditor],
        [(Kinds.Event, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Batch, Actions.View)] = [Own, Roles.Admin, Roles.Auditor],
        [(Kinds.Batch, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Drift, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Drift, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Lifecycle, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Lifecycle, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Group, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Group, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Vpn, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Vpn, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Client, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Client, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Banner, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Banner, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Blocklist, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Blocklist, Actions.Manage)] = [Roles.Admin],

        [(Kinds.Settings, Actions.View)] = [Roles.Admin, Roles.Auditor],
        [(Kinds.Settings, Actions.Manage)] = [Roles.Admin],
    };

    public static IEnumerable<PolicyRule> Rules =>
        from row in Table
        let byMark = row.Value.ToLookup(name => name.StartsWith(FactMark, StringComparison.Ordinal))
        select new PolicyRule(row.Key.Kind, row.Key.Action, [.. byMark[false]], [.. byMark[true].Select(fact => fact[FactMark.Length..])]);

    /// <summary>The principal's own roles, plus the implicit roles <c>anyone</c> and <c>signed-in</c>.</summary>
    public static IReadOnlyList<string> RolesOf(Principal principal) =>
        principal.IsKnown ? [Anyone, SignedIn, .. principal.Roles] : [Anyone, .. principal.Roles];

    public Task<IReadOnlyList<IReadOnlyDictionary<string, Verdict>>> AskAsync(
        Principal principal, IReadOnlyList<Question> questions, CancellationToken ct) =>
        Task.FromResult<IReadOnlyList<IReadOnlyDictionary<string, Verdict>>>(
            [.. questions.Select(question => Answer(principal, question))]);

    private static Dictionary<string, Verdict> Answer(Principal principal, Question question)
    {
        HashSet<string> held = [.. RolesOf(principal), .. question.Target.Facts.Select(fact => FactMark + fact)];
        return question.Actions.Distinct().ToDictionary(
            action => action,
            action => held.Overlaps(Table.GetValueOrDefault((question.Target.Kind, action), [])) ? Verdict.Allowed : Verdict.Denied);
    }
}
