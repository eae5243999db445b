using Uar.Core.People.Directories;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Errors;

namespace Uar.Server.Demo;

/// <summary>Opens a session for a sample account without its password, which the demo shows to everyone anyway.</summary>
public sealed class SignInAsSample(DemoSite demo, IDirectory directory, StartSession startSession, TimeProvider clock)
{
    public async Task<StartedSession> RunAsync(string? username, string? userAgent, CancellationToken ct)
    {
        var sample = demo.Accounts.FirstOrDefault(sample => sample.Username == username)
            ?? throw RefusalException.NotFound("sample account");
        return await directory.FindByUsernameAsync(sample.Username, ct) is { } account && account.IsUsableAt(clock.GetUtcNow())
            ? await startSession.RunAsync(account, userAgent, ct)
            : throw new RefusalException(RefusalKind.SignInNeeded, "This sample account is disabled.");
    }
}
