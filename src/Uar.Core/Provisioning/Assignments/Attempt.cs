using System.Runtime.ExceptionServices;
using Uar.Core.Platform.Errors;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>One try at making a target match one assignment, with what it saw and changed.</summary>
/// <param name="looksOnly">True to confirm what the target has already, and change nothing.</param>
internal sealed class Attempt(Assignment assignment, bool looksOnly)
{
    // Once Member is stored, a membership that we find may be one that Uar added before a crash.
    private readonly bool _isFirstLook = assignment.Member is null;

    private string? _refusal;
    private ExceptionDispatchInfo? _outage;
    private bool _needsReadBack;

    public Assignment Assignment => assignment;

    public List<TargetChange> Changes { get; } = [];

    /// <summary>What the target shows. Null before the first look, and between a change and its read-back.</summary>
    public Seen? Seen { get; private set; }

    /// <summary>True when the person had the entitlement before Uar first gave it.</summary>
    public bool FoundItHeld { get; private set; }

    public bool GotNoAnswer { get; private set; }

    /// <summary>What the change is waiting for, when the target works but cannot make it yet.</summary>
    public string? WaitsFor { get; private set; }

    public bool IsAsWanted => !_needsReadBack && (assignment.Wanted == Wanted.Present ? Seen is { IsHeld: true } : Seen is (false, null));

    /// <summary>Why the wanted state cannot be reached until someone acts. Null when no such obstacle is known.</summary>
    public string? Obstacle =>
        IsAsWanted ? null : (assignment.Wanted == Wanted.Absent && !_needsReadBack ? Seen?.OtherWay : null) ?? _refusal;

    /// <summary>True when a <see cref="RestoreHold"/> kept it from making a needed change. It is tried again after the hold.</summary>
    public bool IsPutOff => looksOnly && !IsAsWanted;

    private bool Differs => !looksOnly && Seen is not null && Seen.IsHeld != (assignment.Wanted == Wanted.Present);

    /// <summary>
    /// Runs one person's attempts; one that fails does not stop the others. All changes come before the read-backs, because groups may be
    /// nested.
    /// </summary>
    public static async Task MakeAllAsync(List<Attempt> attempts, IConnector? connector, CancellationToken ct)
    {
        if (connector is null)
        {
            foreach (var attempt in attempts)
            {
                attempt._refusal = Connectors.NoLongerNamed(attempt.Assignment.Target);
                attempt.Seen = attempt.Assignment.Entitlement.IsInRetiredTarget ? new Seen(IsHeld: false) : null;
            }
            return;
        }

        foreach (var attempt in attempts)
        {
            await attempt.DeferOutageAsync(() => attempt.ChangeAsync(connector, ct));
        }

        foreach (var attempt in attempts.Where(each => each is { _needsReadBack: true, _outage: null }))
        {
            await attempt.DeferOutageAsync(async () => attempt.Seen = await connector.LookAsync(attempt.Assignment, ct));
            attempt._needsReadBack = attempt._outage is not null;
        }

        attempts.Find(each => each._outage is not null)?._outage!.Throw();
    }

    /// <summary>
    /// Runs many people's attempts with bulk calls. After one of a person's attempts fails, their later ones are skipped, so that their
    /// changes stay in order.
    /// </summary>
    public static async Task MakeTogetherAsync(List<Attempt> attempts, IBulkConnector connector, CancellationToken ct)
    {
        var behind = new HashSet<string>();
        foreach (var same in attempts.GroupBy(each => (each.Assignment.EntitlementId, each.Assignment.Wanted)))
        {
            var alike = same.Where(each => !behind.Contains(each.Assignment.PersonId)).ToList();
            await LookAtAllAsync(alike, connector, ct);
            alike.ForEach(each => each.NoteFirstLook());
            if (alike.FindAll(each => each.Differs).ToDictionary(each => each.Assignment) is { Count: > 0 } differing)
            {
                await ChangeAllAsync(differing, connector, ct);
                await LookAtAllAsync([.. differing.Values], connector, ct);
            }

            foreach (var attempt in alike.Where(each => !each.IsAsWanted))
            {
                // Do not report it as blocked yet: the obstacle may be another of the person's groups, which is changed later.
                attempt._needsReadBack = true;
                behind.Add(attempt.Assignment.PersonId);
            }
        }
    }

    private static async Task LookAtAllAsync(List<Attempt> alike, IBulkConnector connector, CancellationToken ct)
    {
        if (alike.Count > 0)
        {
            var seen = await connector.LookAtAllAsync(alike.ConvertAll(each => each.Assignment), ct);
            alike.ForEach(each => each.Seen = seen.GetValueOrDefault(each.Assignment));
        }
    }

    private static async Task ChangeAllAsync(Dictionary<Assignment, Attempt> alike, IBulkConnector connector, CancellationToken ct)
    {
        var attempts = alike.Values.ToList();
        attempts.ForEach(each => (each.Seen, each.GotNoAnswer) = (null, true));
        try
        {
            await connector.ChangeAllAsync([.. alike.Keys], (changed, change) => alike[changed].Changes.Add(change), ct);
        }
        catch (StepFailedException)
        {
            // The refusal may concern only one of them. Those that the read-back does not confirm are retried singly.
        }

        attempts.ForEach(each => each.GotNoAnswer = false);
    }

    private void NoteFirstLook() =>
        FoundItHeld = _isFirstLook && Seen is { IsMember: true }
            && assignment is { Wanted: Wanted.Present, WasHeld: false, NeedsSecondLook: false };

    /// <summary>
    /// Runs the call and keeps an outage for later, so that the other attempts still run: it may concern only this entitlement.
    /// </summary>
    private async Task DeferOutageAsync(Func<Task> call)
    {
        try
        {
            await TryAsync(call);
        }
        catch (OutageException outage)
        {
            _outage = ExceptionDispatchInfo.Capture(outage);
        }
    }

    private async Task ChangeAsync(IConnector connector, CancellationToken ct)
    {
        Seen = await connector.LookAsync(assignment, ct);
        NoteFirstLook();
        _needsReadBack = !IsAsWanted;
        if (Differs)
        {
            (Seen, GotNoAnswer) = (null, true);
            await TryAsync(() => connector.ChangeAsync(assignment, Changes.Add, ct));
            GotNoAnswer = false;
        }
    }

    private async Task TryAsync(Func<Task> call)
    {
        try
        {
            await call();
        }
        catch (StepFailedException refusal)
        {
            _refusal = refusal.Message;
        }
        catch (NotYetException wait)
        {
            WaitsFor = wait.Message;
        }
    }
}
