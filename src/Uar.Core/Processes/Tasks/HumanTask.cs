using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Tasks;

public enum TaskKind
{
    Verification,
    Approval,
}

public enum TaskState
{
    Open,
    Answered,
    TimedOut,
    Cancelled,
}

/// <summary>One visit of a token to a user task. A loop that returns makes a new one, with new links and no answers.</summary>
[Index(nameof(InstanceId), nameof(TokenId), IsUnique = true)]
[Index(nameof(State), nameof(Kind), nameof(OpenedAt))]
[Index(nameof(State), nameof(Kind), nameof(ClosedAt))]
public sealed class HumanTask
{
    public string Id { get; init; } = Ids.New();

    public required string InstanceId { get; init; }

    public Instance? Instance { get; init; }

    public required string RequestId { get; init; }

    public Request? Request { get; init; }

    public required int TokenId { get; init; }

    public required string ElementId { get; init; }

    public required string Name { get; set; }

    /// <summary>The stage of the resource's policy that it fills.</summary>
    public string? Stage { get; set; }

    /// <summary>Groups the tasks of one policy approval: the token id of its first task. Each of them needs different people.</summary>
    public int? Visit { get; set; }

    public TaskKind Kind { get; set; }

    public TaskState State { get; private set; }

    public List<string> Outcomes { get; init; } = [];

    public List<TaskAudience> Audiences { get; init; } = [];

    public int Quorum { get; set; } = 1;

    public bool RequireSignIn { get; set; }

    /// <summary>True if approvers are told of the task in one digest mail, with the tasks that open at the same time.</summary>
    public bool InDigest { get; set; }

    /// <summary>The approver must type the requester's id, and so is not shown it.</summary>
    public bool ConfirmRequester { get; set; }

    public int WrongTries { get; set; }

    public required DateTimeOffset OpenedAt { get; init; }

    public DateTimeOffset? DeadlineAt { get; set; }

    public DateTimeOffset? RemindedAt { get; set; }

    /// <summary>When a staff member noted that they had told the approvers, apart from the automatic mail.</summary>
    public DateTimeOffset? NotifiedAt { get; set; }

    public string? NotifiedBy { get; set; }

    public DateTimeOffset? ClosedAt { get; private set; }

    /// <summary>
    /// How long the task was open, set when it closes. It is stored because SQLite and PostgreSQL share no way to subtract times.
    /// </summary>
    public double? SecondsOpen { get; private set; }

    public string? Outcome { get; private set; }

    /// <summary>False from the deadline on, even before the sweep has closed the task.</summary>
    public bool IsOpenAt(DateTimeOffset now) => State == TaskState.Open && !(DeadlineAt <= now);

    public bool IsAddressedTo(Principal person) => Audiences.Select(audience => audience.Name).Intersect(person.Audiences).Any();

    /// <summary>Whom the person would be acting for; null when the task is addressed to them.</summary>
    public string? ActedForBy(Principal person) => IsAddressedTo(person)
        ? null
        : string.Join(" or ", Audiences.Select(audience => Audience.Describe(audience.Written)).DefaultIfEmpty("its approvers"));

    /// <returns>Those of the audiences that the task was not yet addressed to, as people write them.</returns>
    public List<string> Address(IEnumerable<NamedAudience> audiences)
    {
        var added = audiences.ExceptBy(Audiences.Select(audience => audience.Name), audience => audience.Stored).ToList();
        Audiences.AddRange(
            added.Select(each => new TaskAudience { TaskId = Id, Name = each.Stored, Username = Audience.UsernameIn(each.Written) }));
        return added.ConvertAll(audience => audience.Written);
    }

    public void Replace(TaskAudience audience, NamedAudience by)
    {
        if (by.Stored != audience.Name)
        {
            Audiences.Remove(audience);
            Address([by]);
            var successor = Audiences.Single(each => each.Name == by.Stored);
            (successor.AssignedBy, successor.Inbox) =
                (successor.AssignedBy ?? audience.AssignedBy, audience.Inbox is null ? null : by.Stored);
        }
    }

    public void Close(TaskState state, string? outcome, DateTimeOffset now)
    {
        (State, Outcome, ClosedAt, SecondsOpen) = (state, outcome, now, (now - OpenedAt).TotalSeconds);
        Audiences.ForEach(audience => audience.Inbox = null);
    }
}

/// <summary>One of the roles, groups or people that a task is addressed to.</summary>
[PrimaryKey(nameof(TaskId), nameof(Name))]
[Index(nameof(Name))]
[Index(nameof(Inbox))]
public sealed class TaskAudience
{
    public required string TaskId { get; init; }

    public HumanTask? Task { get; init; }

    public required string Name { get; init => Inbox = field = value; }

    /// <summary>
    /// A copy of <see cref="Name"/> that is cleared when the task closes. Its index finds an inbox's open tasks without scanning closed
    /// ones.
    /// </summary>
    public string? Inbox { get; internal set; }

    /// <summary>For one person: their username when they were asked. It is only shown.</summary>
    public string? Username { get; init; }

    [NotMapped]
    public string Written => Username is null ? Name : Audience.User(Username);

    /// <summary>The admin who chose this audience. No workflow can set it.</summary>
    public string? AssignedBy { get; set; }
}
