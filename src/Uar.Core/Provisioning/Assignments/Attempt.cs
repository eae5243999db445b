using System.Runtime.ExceptionServices;
using Uar.Core.Platform.Errors;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>One try at making a target match one assignment, with what it saw and changed.</summary>
/// <param name="looksOnly">True to confirm what the target has already, and change nothing.</param>
internal sealed class Attempt(Assignment assignment, bool looksOnly)
{
    // Once its member is on record, what is found may be Uar's own doing from before a crash.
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

    /// <summary>What the change waits for in a target that works.</summary>
    public string? WaitsFor { get; private set; }

    public bool IsAsWanted => !_needsReadBack && (assignment.Wanted == Wanted.Present ? Seen is { IsHeld: true } : Seen is (false, null));

    /// <summary>Why it cannot be made so until someone acts; null when nothing says so.</summary>
    public string? Obstacle =>
        IsAsWanted ? null : (assignment.Wanted == Wanted.Absent && !_needsReadBack ? Seen?.OtherWay : null) ?? _refusal;

    /// <summary>True when it has left its assignment as it was, to be tried again after a <see cref="RestoreHold"/>.</summary>
    public bool IsPutOff => looksOnly && !IsAsWanted;

    private bool Differs => !looksOnly && Seen is not null && Seen.IsHeld != (assignment.Wanted == Wanted.Present);

    /// <summary>One that fails holds up no other. All changes come before the read-backs, as one group may hold another.</summary>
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
            await attempt.OutlastAsync(() => attempt.ChangeAsync(connector, ct));
        }

        foreach (var attempt in attempts.Where(each => each is { _needsReadBack: true, _outage: null }))
        {
            await attempt.OutlastAsync(async () => attempt.Seen = await connector.LookAsync(attempt.Assignment, ct));
            attempt._needsReadBack = attempt._outage is not null;
        }

        attempts.Find(each => each._outage is not null)?._outage!.Throw();
    }

    /// <summary>
    /// For many people. Someone whose attempt does not get through is left out of their later ones, which keeps their order.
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
                // What still stands in its way may be another of the person's groups, whose turn has not come.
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
            // It may be about one of them alone. Each is asked for again by itself.
        }

        attempts.ForEach(each => each.GotNoAnswer = false);
    }

    private void NoteFirstLook() =>
        FoundItHeld = _isFirstLook && Seen is { IsMember: true }
            && assignment is { Wanted: Wanted.Present, WasHeld: false, NeedsSecondLook: false };

    /// <summary>What looks like an outage may be about this entitlement alone, such as an endpoint's error for one resource.</summary>
    private async Task OutlastAsync(Func<Task> call)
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
