namespace Uar.Core.Platform.Settings;

public sealed record CoreSettings
{
    public required SiteSettings Site { get; init; }

    public required DatabaseSettings Database { get; init; }

    public required RoleSettings Roles { get; init; }

    public required LabGroups LabGroups { get; init; }

    public ReconciliationSettings Reconciliation { get; init; } = new(Interval: null);

    public DailyCheckSettings DailyCheck { get; init; } = new(Hour: null);

    public CronSettings Cron { get; init; } = new(Secret: null);

    /// <summary>The keys of the targets that the settings name, beside the directory and the VPN records.</summary>
    public IReadOnlyList<string> Targets { get; init; } = [];

    public QueueSettings Queues { get; init; } = new();
}

public enum DatabaseKind
{
    Sqlite,
    Postgres,
}

public sealed record DatabaseSettings(DatabaseKind Kind, string ConnectionString);

/// <param name="Groups">By role: whole DNs, or <c>CN=Name</c> pieces that each name exactly one group.</param>
public sealed record RoleSettings(ILookup<string, string> Groups)
{
    public bool HasSingleSignOn { get; init; }

    /// <summary>By role: the values of the identity provider's roles claim that give it.</summary>
    public ILookup<string, string> Claims { get; init; } = Array.Empty<string>().ToLookup(value => value);

    /// <summary>Filters claim values down to those that give a role.</summary>
    public IReadOnlyList<string> Giving(IEnumerable<string> claimValues) => [.. Claims.SelectMany(values => values).Intersect(claimValues)];

    public IReadOnlyList<string> RolesOf(IEnumerable<string> claimValues) =>
        [.. Claims.Where(role => role.Intersect(claimValues).Any()).Select(role => role.Key)];
}

/// <summary>The group DNs of the two resources that the shipped public forms ask for.</summary>
public sealed record LabGroups(IReadOnlyList<string> Campus, IReadOnlyList<string> Guest);

/// <param name="Interval">How often reconciliation runs. Null: only on demand.</param>
/// <param name="UserListInterval">How often the whole directory is read for the list of users. Null: only on demand.</param>
public sealed record ReconciliationSettings(TimeSpan? Interval, TimeSpan? UserListInterval = null);

/// <param name="Hour">The hour of the daily check, in the site's time zone. Null turns it off.</param>
public sealed record DailyCheckSettings(int? Hour);

/// <param name="Secret">The secret that callers of the cron route must send. With null, it refuses everyone.</param>
public sealed record CronSettings(string? Secret);

public sealed record QueueSettings
{
    private static readonly int[] DefaultDelaySeconds = [1, 2, 5, 10, 20, 30];

    /// <summary>
    /// The delays between a job's tries. After the last, the job raises an incident; in an outage the last delay repeats.
    /// </summary>
    public IReadOnlyList<TimeSpan> RetryDelays { get; init; } = [.. DefaultDelaySeconds.Select(seconds => TimeSpan.FromSeconds(seconds))];

    /// <summary>How often due timers, grants and retries are looked for.</summary>
    public TimeSpan PollInterval { get; init; } = TimeSpan.FromSeconds(1);
}
