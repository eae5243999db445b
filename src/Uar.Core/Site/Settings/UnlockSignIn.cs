using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Settings;

/// <summary>Lifts the lock on sign-in, also one that is held. Only for the command line.</summary>
[Scoped]
public sealed class UnlockSignIn(UarDb db, OptionsEditor editor, Gate gate, Caller caller)
{
    /// <returns>False when there was nothing to lift.</returns>
    public async Task<bool> RunAsync(CancellationToken ct)
    {
        if (caller.Channel != Channels.Command)
        {
            throw await gate.DenyAsync(Actions.Manage, OptionsEditor.Settings, "Only the command line can lift a held lock.", ct);
        }

        if (await SiteOptions.ReadAsync(db, ct) is { SignInLocked: false, LockHeld: false })
        {
            return false;
        }

        await editor.ChangeAsync(
            "settings.unlocked",
            options =>
            {
                (options.SignInLocked, options.LockHeld) = (false, false);
                return Task.CompletedTask;
            },
            ct);
        return true;
    }
}
