using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Renewals;

/// <param name="Choice"><c>renew</c> or <c>end</c>.</param>
public sealed record RenewalChoice(string? TaskId, string? Choice)
{
    public const string Renew = "renew";
    public const string End = "end";
}

/// <param name="Name">Null when the renewal is not the caller's to see.</param>
/// <param name="Error">Why this one was not decided; null when it was.</param>
public sealed record RenewalResult(string TaskId, string Choice, string? Name, string? Error);

/// <summary>Renews or ends several people. Each is a decision of its own, so one that is refused holds up no other.</summary>
[Scoped]
public sealed class DecideRenewals(UarDb db, Gate gate, DecideTask decide)
{
    public const int MostAtOnce = 200;

    private static readonly Answer Renewing = new(Outcomes.Approved);
    private static readonly Answer Ending = new(Outcomes.Rejected, "The sponsorship was not renewed.") { IsStaffNote = true };

    public async Task<IReadOnlyList<RenewalResult>> RunAsync(IReadOnlyList<RenewalChoice?> choices, CancellationToken ct)
    {
        await gate.RequireSignInAsync(ct);
        if (choices.Count is 0 or > MostAtOnce)
        {
            throw RefusalException.Invalid(
                "decisions", $"Choose renew or end for at least one person, and for at most {MostAtOnce} at a time.");
        }

        if (choices.Any(each => each is not { TaskId: not null, Choice: RenewalChoice.Renew or RenewalChoice.End }))
        {
            throw RefusalException.Invalid("decisions", "Each decision needs a taskId, and the choice renew or end.");
        }

        var results = new List<RenewalResult>();
        foreach (var each in choices)
        {
            results.Add(await DecideAsync(each!.TaskId!, each.Choice!, ct));
        }

        return results;
    }

    private async Task<RenewalResult> DecideAsync(string taskId, string choice, CancellationToken ct)
    {
        string? name = null;
        try
        {
            name = await db.Tasks.Where(task => task.Id == taskId && task.Request!.RenewsGrantId != null)
                .Select(task => task.Request!.Name).SingleOrDefaultAsync(ct) ?? throw RefusalException.NotFound("renewal");
            await decide.RunAsync(taskId, choice == RenewalChoice.Renew ? Renewing : Ending, ct);
            return new RenewalResult(taskId, choice, name, Error: null);
        }
        catch (RefusalException refusal) when (refusal.Kind != RefusalKind.Unavailable)
        {
            // An Invalid refusal comes only after the permission check, so the name may then be shown.
            var known = refusal.Kind == RefusalKind.Invalid ? name : (refusal as TaskSettledException)?.Requester;
            return new RenewalResult(taskId, choice, known, refusal.Message);
        }
    }
}
