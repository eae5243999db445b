using Uar.Core.Access.Grants;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Provisioning.Targets;

/// <summary>What a connector saw in its target.</summary>
/// <param name="IsHeld">True when the person has the entitlement. For one that is wanted, only when they have it in full.</param>
/// <param name="OtherWay">A sentence that says how they would keep the access after a removal, such as by a nested group.</param>
public record Seen(bool IsHeld, string? OtherWay = null)
{
    /// <summary>True when they are a member, even if something else is still missing, such as SSH keys on the account.</summary>
    public bool IsMember { get; init; } = IsHeld;
}

/// <summary>A change that a connector has made, for the audit log.</summary>
/// <param name="History">A line for the history of the request behind it.</param>
public sealed record TargetChange(string Type, Target Subject, object Facts, string? History = null);

/// <summary>
/// The code for one kind of target. It looks, gives and takes away; the <c>Converger</c> handles order, retries, read-back, incidents and
/// audit. A call throws <see cref="OutageException"/> when it may work later, and <see cref="StepFailedException"/> when someone must act
/// first. Every call must be safe to repeat.
/// </summary>
public interface IConnector
{
    string Key { get; }

    string Kind { get; }

    /// <summary>As it reads at the start of a sentence: "The directory".</summary>
    string Title { get; }

    /// <summary>False for a target that cannot be read. Its acknowledgement of a change then counts as the confirmation.</summary>
    bool IsReadBack => true;

    /// <summary>The names of what a live grant gives its holder here.</summary>
    IEnumerable<string> EntitlementsOf(Grant grant);

    /// <summary>Throws unless the target answers. It changes nothing.</summary>
    Task CheckAsync(CancellationToken ct);

    /// <summary>Reads whether the person has the entitlement. A failed read must throw, never report "absent".</summary>
    Task<Seen> LookAsync(Assignment assignment, CancellationToken ct);

    /// <summary>Gives or takes away, as the assignment wants. It is called only after a look that found otherwise.</summary>
    /// <param name="made">Call it right after each change, so that the change is recorded even if a later one fails.</param>
    Task ChangeAsync(Assignment assignment, Action<TargetChange> made, CancellationToken ct);

    /// <summary>The name of the lock under which the person's access here is changed.</summary>
    string LockOf(Person person) => $"{Key}/{person.Id}";
}
