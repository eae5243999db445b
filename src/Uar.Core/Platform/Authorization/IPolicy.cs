namespace Uar.Core.Platform.Authorization;

public enum Verdict
{
    Denied,
    Allowed,
    Unreachable,
}

/// <summary>What an action is done to. <paramref name="Id"/> is <c>*</c> for the kind as a whole.</summary>
/// <param name="Facts">The <see cref="Authorization.Facts"/> that hold between the caller and the target.</param>
public sealed record Target(string Kind, string Id, params IReadOnlyList<string> Facts)
{
    public static Target All(string kind) => new(kind, "*");

    public Target With(string fact, bool holds) => holds ? this with { Facts = [.. Facts, fact] } : this;
}

public sealed record Question(Target Target, params IReadOnlyList<string> Actions);

/// <summary>Answers the one question that every operation asks: may this principal do these actions on this target?</summary>
public interface IPolicy
{
    /// <summary>For each question, in their order, the verdicts by action.</summary>
    Task<IReadOnlyList<IReadOnlyDictionary<string, Verdict>>> AskAsync(
        Principal principal, IReadOnlyList<Question> questions, CancellationToken ct);
}

public static class Kinds
{
    public const string Account = "account";
    public const string Audit = "audit";
    public const string Banner = "banner";
    public const string Batch = "batch";
    public const string Blocklist = "blocklist";
    public const string Client = "client";
    public const string Deputy = "deputy";
    public const string Drift = "drift";
    public const string Event = "event";
    public const string Form = "form";
    public const string Grant = "grant";
    public const string Group = "group";
    public const string Incident = "incident";
    public const string Lifecycle = "lifecycle";
    public const string Person = "person";
    public const string Request = "request";
    public const string Resource = "resource";
    public const string Review = "review";
    public const string Session = "session";
    public const string Settings = "settings";
    public const string Studio = "studio";
    public const string Target = "target";
    public const string Task = "task";
    public const string Template = "template";
    public const string Term = "term";
    public const string Ticket = "ticket";
    public const string Vpn = "vpn";
    public const string Workflow = "workflow";

    public static readonly IReadOnlyList<string> All =
        [.. typeof(Kinds).GetFields().Where(field => field.IsLiteral).Select(field => (string)field.GetRawConstantValue()!)];
}

public static class Actions
{
    public const string View = "view";
    public const string ViewAll = "view-all";

    /// <summary>To see a request as staff do: with its comments and whole history.</summary>
    public const string Review = "review";
    public const string Manage = "manage";
    public const string Submit = "submit";
    public const string Verify = "verify";
    public const string Withdraw = "withdraw";
    public const string Comment = "comment";
    public const string Decide = "decide";
    public const string Revoke = "revoke";
    public const string Publish = "publish";
    public const string SignIn = "sign-in";
    public const string SignOut = "sign-out";
    public const string AddMembers = "add-members";
    public const string AskForReset = "ask-for-reset";
    public const string SetPassword = "set-password";
    public const string ChangeKeys = "change-keys";
}

public static class Facts
{
    /// <summary>The target is open to everyone.</summary>
    public const string Public = "public";

    /// <summary>The target is the caller's own, by sign-in or by a link that was mailed to them.</summary>
    public const string Own = "own";

    /// <summary>The caller is among the approvers that the target names.</summary>
    public const string Approver = "approver";
}
