using System.Security.Cryptography;
using System.Text;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Starts actions on request. The sweep does the same for all that are due, so nothing depends on these calls.</summary>
[Scoped]
public sealed class StartActions(UnitOfWork work, Gate gate, QueuedActions queue, CronSettings cron)
{
    /// <summary>Runs a queued action now, whenever it was scheduled for.</summary>
    public Task NowAsync(string id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Lifecycle, id), ct);
            var action = await queue.OpenAsync(id, ct);
            await queue.HurryAsync(
                action.Status == LifecycleState.Queued ? action : throw RefusalException.Conflict("Only a queued action can be run now."),
                admin, "brought_forward", ct);
        },
        ct);

    public async Task<IReadOnlyList<LifecycleAction>> DueAsync(int most, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Lifecycle), ct);
        return await queue.AwaitAsync(await queue.ReleaseDueAsync(most, ct), ct);
    }

    /// <summary>
    /// Starts due actions for a cron caller. The secret is the only check, which is enough: the sweep would start them anyway.
    /// </summary>
    public async Task<IReadOnlyList<LifecycleAction>> DueByCronAsync(string? secret, CancellationToken ct)
    {
        if (cron.Secret is null || !CryptographicOperations.FixedTimeEquals(Hash(secret ?? ""), Hash(cron.Secret)))
        {
            var denial = await gate.DenyAsync(
                Actions.Manage, Target.All(Kinds.Lifecycle), "Send the site's CRON_SECRET as a bearer token.", ct);
            throw new RefusalException(RefusalKind.SignInNeeded, denial.Message);
        }

        return await queue.AwaitAsync(await queue.ReleaseDueAsync(QueuedActions.MostAtOnce, ct), ct);
    }

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
