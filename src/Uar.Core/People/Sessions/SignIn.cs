using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.HumanChecks;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Processes.Requests;

namespace Uar.Core.People.Sessions;

/// <summary>Checks a name and a password against the directory, and opens a session.</summary>
[Scoped]
public sealed class SignIn(
    IDirectory directory,
    IHumanCheck humanCheck,
    IRateLimits limits,
    Gate gate,
    Caller caller,
    AuditLog audit,
    SignInLock signInLock,
    StartSession startSession,
    TimeProvider clock)
{
    public const string Method = "password";

    public static readonly RateLimit ByClient = new("sign-in-client", 200, TimeSpan.FromMinutes(15));
    public static readonly RateLimit FailuresByAccount = new("sign-in-account", 10, TimeSpan.FromMinutes(15));

    private const int LongestInput = 256;

    public async Task<StartedSession> RunAsync(
        string? typedName, string? typedPassword, string? humanToken, string? userAgent, CancellationToken ct) =>
        await startSession.RunAsync(await CheckAsync(typedName, typedPassword, humanToken, ct), userAgent, ct);

    /// <returns>The account, which can be used.</returns>
    internal async Task<DirectoryAccount> CheckAsync(string? typedName, string? typedPassword, string? humanToken, CancellationToken ct)
    {
        await limits.CountAsync(ByClient, caller.Address, ct);
        var (username, password) = Validate(typedName?.Trim(), typedPassword);
        await gate.RequireAsStrangerAsync(Actions.SignIn, Target.All(Kinds.Session), ct);

        // Before the password is tried, so that a locked site does not tell whether it was right.
        await signInLock.RequireOpenAsync(Method, ct);
        await humanCheck.RequireAsync(humanToken, HumanCheckActions.SignIn, ct);

        // Counted before the try and forgotten after a success, so that guesses made at the same moment cannot pass the limit.
        // An outage must not use up anyone's tries, so the directory has to answer first.
        await directory.CheckAsync(ct);
        await limits.CountAsync(FailuresByAccount, BareName(username), ct);
        var (account, failure) = await directory.SignInAsync(username, password, ct);
        if (account is null || !account.IsUsableAt(clock.GetUtcNow()))
        {
            var reason = failure ?? (account is { Enabled: true } ? SignInFailure.Expired : SignInFailure.Disabled);

            // What was typed may be a password in the wrong field, so only the name of a real account is kept.
            var known = account ?? await directory.FindByUsernameAsync(BareName(username), ct);
            await audit.RecordAloneAsync("session.refused", Target.All(Kinds.Session), new { username = known?.Username, reason }, ct);
            throw new RefusalException(RefusalKind.SignInNeeded, Explain(reason));
        }

        await limits.ForgetAsync(FailuresByAccount, account.Username, ct);
        return account;
    }

    private static (string Username, string Password) Validate(string? username, string? password)
    {
        var errors = new Dictionary<string, string>();
        foreach (var (field, text) in new[] { ("username", username), ("password", password) })
        {
            if (string.IsNullOrEmpty(text))
            {
                errors[field] = $"Enter your {field}.";
            }
            else if (text.Length > LongestInput || text.Any(char.IsControl))
            {
                errors[field] = $"A {field} has at most {LongestInput} characters, and no control characters.";
            }
        }

        return errors.Count == 0 ? (username!, password!) : throw RefusalException.Invalid(errors);
    }

    /// <summary><c>CORP\ada</c>, <c>ada@corp.example</c> and <c>Ada</c> share one counter.</summary>
    private static string BareName(string username) => username.Split('\\')[^1].Split('@')[0].Trim().ToLowerInvariant();

    internal static string Explain(SignInFailure failure) => failure switch
    {
        SignInFailure.Disabled => "This account is disabled. Ask an administrator, or request access again.",
        SignInFailure.Expired => "This account has expired. Request access again to go on using it.",
        SignInFailure.Locked => "This account is locked after too many wrong passwords. Try again later, or ask an administrator.",
        SignInFailure.MustChangePassword => "This password has to be changed. Reset it, then sign in.",
        SignInFailure.OutsideHours => "This account may not sign in at this hour. Try again during its logon hours.",
        SignInFailure.OtherWorkstation => "This account may sign in only at certain computers, and so not here. Ask an administrator.",
        SignInFailure.Restricted => "The directory does not let this account sign in with a password here. Ask an administrator.",
        _ => "The username or password is wrong.",
    };
}
