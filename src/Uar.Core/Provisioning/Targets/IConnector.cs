using Uar.Core.Access.Grants;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Provisioning.Targets;

/// <summary>What a connector saw in its target.</summary>
/// <param name="IsHeld">True when the person has the entitlement. For one that is wanted, only when they have it in full.</param>
/// <param name="OtherWay">Set when they would keep the access without it: a sentence that says how.</param>
public record Seen(bool IsHeld, string? OtherWay = null)
{
    /// <summary>True also when only something beside the membership is missing, such as SSH keys on the account.</summary>
    public bool IsMember { get; init; } = IsHeld;
}

/// <summary>A change that a connector has made, for the audit log.</summary>
/// <param name="History">A line for the history of the request behind it.</param>
public sealed record TargetChange(string Type, Target Subject, object Facts, string? History = null);

/// <summary>
/// The code for one kind of target. It looks, gives and takes away; order, retries, read-back, incidents and audit are the
/// <c>Converger</c>'s. A call throws <see cref="OutageException"/> when it may work later, and <see cref="StepFailedException"/> when
/// someone must act first. Every call may be repeated.
/// </summary>
public interface IConnector
{
    string Key { get; }

    string Kind { get; }

    /// <summary>As it reads at the start of a sentence: "The directory".</summary>
    string Title { get; }

    /// <summary>False for a target that cannot be read. Its acknowledgement of a change then has to do.</summary>
    bool IsReadBack => true;

    /// <summary>The names of what a live grant gives its holder here.</summary>
    IEnumerable<string> EntitlementsOf(Grant grant);

    /// <summary>Returns when the target answers. It changes nothing.</summary>
    Task CheckAsync(CancellationToken ct);

    /// <summary>It must throw rather than guess: a read that fails never means "absent".</summary>
    Task<Seen> LookAsync(Assignment assignment, CancellationToken ct);

    /// <summary>Gives or takes away, as the assignment wants. It is called only after a look that found otherwise.</summary>
    /// <param name="made">To be called for each change at once, as a later one may fail.</param>
    Task ChangeAsync(Assignment assignment, Action<TargetChange> made, CancellationToken ct);

    /// <summary>The name of the lock under which the person's access here is changed.</summary>
    string LockOf(Person person) => $"{Key}/{person.Id}";
}
