using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using Uar.Workflows.Time;

namespace Uar.Workflows.Policies;

/// <summary>Who may have a resource, and whose approvals that needs. Its property names are the API's, and a stored format.</summary>
public sealed partial record ResourcePolicy
{
    public const int MostStages = 5;
    public const int MostEntries = 20;
    public const int LongestAgreement = 20_000;

    public static ResourcePolicy None { get; } = new();

    /// <summary>Who may have the resource: matching one entry is enough. If the list is empty, everyone is eligible.</summary>
    public IReadOnlyList<string> Eligible { get; init => field = value ?? []; } = [];

    /// <summary>The keys of the resources that the person must hold.</summary>
    public IReadOnlyList<string> Requires { get; init => field = value ?? []; } = [];

    /// <summary>The keys of the resources that nobody may hold at the same time as this one.</summary>
    public IReadOnlyList<string> Conflicts { get; init => field = value ?? []; } = [];

    /// <summary>The people whose requests skip the stages that have no <see cref="PolicyStage.LongerThan"/>.</summary>
    public IReadOnlyList<string> Automatic { get; init => field = value ?? []; } = [];

    public IReadOnlyList<PolicyStage> Stages { get; init => field = value ?? []; } = [];

    /// <summary>A text that the person must accept.</summary>
    public string? Agreement { get; init; }

    /// <summary>True when it says anything about who may hold the resource, apart from approvals.</summary>
    [JsonIgnore]
    public bool LimitsHolders => Eligible.Count + Requires.Count + Conflicts.Count > 0;

    [JsonIgnore]
    public bool IsEmpty => !LimitsHolders && Automatic.Count + Stages.Count == 0 && Agreement is null;

    /// <summary>A copy of the policy, with the function applied to each entry that names people.</summary>
    public ResourcePolicy WithPeople(Func<string, string> spell) => this with
    {
        Eligible = [.. Eligible.Select(spell)],
        Automatic = [.. Automatic.Select(spell)],
        Stages = [.. Stages.Select(stage => stage with { Approvers = [.. stage.Approvers.Select(spell).Distinct()] })],
    };

    /// <summary>The stages that access for this time needs, in their order.</summary>
    /// <param name="until">Null for access without an end.</param>
    public IReadOnlyList<PolicyStage> StagesFor(bool isAutomatic, DateTimeOffset from, DateTimeOffset? until) =>
        [.. Stages.Where(stage => stage.LongerThan is null ? !isAutomatic : !(until <= IsoDuration.Parse(stage.LongerThan).AddTo(from)))];

    public PolicyStage? FindStage(string? name) => Stages.FirstOrDefault(stage => stage.Name == name);

    /// <summary>
    /// The policy's structural errors, by field path. Whether the people and resources that it names exist is not checked here.
    /// </summary>
    public IEnumerable<(string Field, string Message)> Faults()
    {
        (string Name, IReadOnlyList<string> Entries)[] lists =
            [("eligible", Eligible), ("requires", Requires), ("conflicts", Conflicts), ("automatic", Automatic)];
        foreach (var (name, _) in lists.Where(list => list.Entries.Count > MostEntries || list.Entries.Any(string.IsNullOrWhiteSpace)))
        {
            yield return (name, $"Give at most {MostEntries} entries in {name}, and no empty one.");
        }

        if (Agreement?.Length > LongestAgreement)
        {
            yield return ("agreement", $"An agreement has at most {LongestAgreement:N0} characters.");
        }

        if (Stages.Count > MostStages || Stages.Contains(null))
        {
            yield return ("stages", $"Give at most {MostStages} stages, and no empty one.");
            yield break;
        }

        foreach (var (index, stage) in Stages.Index())
        {
            if (FaultOf(stage, Stages.Take(index)) is var (field, message))
            {
                yield return ($"stages[{index}].{field}", message);
            }
        }
    }

    private static (string Field, string Message)? FaultOf(PolicyStage stage, IEnumerable<PolicyStage> earlier) => stage switch
    {
        _ when !StageName().IsMatch(stage.Name ?? "") =>
            ("name", "Give each stage a name of up to 32 letters, digits, - and _ that starts with a letter, such as team."),
        _ when earlier.Any(other => string.Equals(other.Name, stage.Name, StringComparison.OrdinalIgnoreCase)) =>
            ("name", $"Two stages are named '{stage.Name}'."),
        { Approvers: not { Count: > 0 and <= MostEntries } } =>
            ("approvers", $"Name 1 to {MostEntries} approvers of the stage '{stage.Name}'."),
        { Quorum: < 1 or > MostEntries } => ("quorum", $"The stage '{stage.Name}' needs a quorum from 1 to {MostEntries}."),
        { LongerThan: { } text } when !IsoDuration.TryParse(text, out var length) || length.IsZero =>
            ("longerThan", $"'{text}' is no duration such as 8 hours or PT8H."),
        _ => null,
    };

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_-]{0,31}\z")]
    private static partial Regex StageName();
}

/// <summary>One approval that a request needs. Nobody may approve two stages of the same request.</summary>
/// <param name="LongerThan">An ISO duration. With it, the stage is needed only for longer access, or access without an end.</param>
/// <param name="RequirePasskey">Whoever approves must have just shown their passkey.</param>
public sealed record PolicyStage(
    string Name, IReadOnlyList<string> Approvers, int Quorum = 1, string? LongerThan = null, bool RequirePasskey = false);
