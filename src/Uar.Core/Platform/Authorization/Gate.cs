using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Platform.Authorization;

/// <summary>Checks the current caller's permissions against the policy. A refusal is audited before it is thrown.</summary>
[Scoped]
public sealed class Gate(IPolicy policy, Caller caller, AuditLog audit)
{
    public async Task<Principal> RequireAsync(string action, Target target, CancellationToken ct)
    {
        var principal = await caller.PrincipalAsync(ct);
        await RequireOfAsync(principal, action, target, ct);
        return principal;
    }

    /// <summary>Checks an action as an anonymous visitor. It does not call the directory, so public pages work during an outage.</summary>
    public Task RequireAsStrangerAsync(string action, Target target, CancellationToken ct) =>
        RequireOfAsync(Principal.Stranger, action, target, ct);

    /// <summary>Requires only that the caller is signed in, as for lists that hold only their own rows.</summary>
    public async Task<Principal> RequireSignInAsync(CancellationToken ct) =>
        await caller.PrincipalAsync(ct) is { IsKnown: true } principal ? principal : throw SignInNeeded();

    /// <summary>Which of the actions would be allowed. Pages use it to show only the buttons that work.</summary>
    public async Task<IReadOnlySet<string>> AllowedAsync(Target target, IReadOnlyList<string> actions, CancellationToken ct) =>
        (await AllowedAsync([new Question(target, actions)], ct))[0];

    /// <summary>The same for several targets, in one call to the policy. The answers are in the order of the questions.</summary>
    public async Task<IReadOnlyList<IReadOnlySet<string>>> AllowedAsync(IReadOnlyList<Question> questions, CancellationToken ct) =>
        await AllowedOfAsync(await caller.PrincipalAsync(ct), questions, ct);

    public async Task<bool> AllowsAsync(string action, Target target, CancellationToken ct) =>
        (await AllowedAsync(target, [action], ct)).Contains(action);

    /// <summary>Audits a refusal by a rule of the domain, and returns it to be thrown.</summary>
    public async Task<RefusalException> DenyAsync(string action, Target target, string reason, CancellationToken ct)
    {
        await audit.RecordAloneAsync("access.refused", target, new { action, reason }, ct);
        return new RefusalException(RefusalKind.Denied, reason);
    }

    private static RefusalException SignInNeeded() => new(RefusalKind.SignInNeeded, "Please sign in first.");

    private async Task RequireOfAsync(Principal principal, string action, Target target, CancellationToken ct)
    {
        if (!(await AllowedOfAsync(principal, [new Question(target, action)], ct))[0].Contains(action))
        {
            var denial = await DenyAsync(action, target, DenialText.Of(action, target), ct);
            throw principal.IsKnown ? denial : SignInNeeded();
        }
    }

    private async Task<IReadOnlyList<IReadOnlySet<string>>> AllowedOfAsync(
        Principal principal, IReadOnlyList<Question> questions, CancellationToken ct)
    {
        var answers = await policy.AskAsync(principal, questions, ct);
        return answers.Any(verdicts => verdicts.Values.Contains(Verdict.Unreachable))
            ? throw new OutageException("The permission service", "it gave no verdict")
            : [.. questions.Zip(answers, (question, verdicts) => verdicts.Keys
                .Where(action => verdicts[action] == Verdict.Allowed)
                .Where(action => !principal.IsClient || Scopes.Reach(principal.Roles, question.Target.Kind, action))
                .Where(action => !MustBeForSelf(action) || IsForSelf(question.Target, action)).ToHashSet())];
    }

    /// <summary>A limited token acts only for its owner, and no personal token may revoke another person's access.</summary>
    private bool MustBeForSelf(string action) => caller.ActsOnlyForSelf || (caller.TokenId is not null && action == Actions.Revoke);

    private static bool IsForSelf(Target target, string action) =>
        target.Kind == Kinds.Form || (target.Kind == Kinds.Resource ? action == Actions.View : target.Facts.Contains(Facts.Own));
}
