using System.Text.Json.Nodes;

namespace Uar.Connectors.Slurm;

/// <summary>A Slurm association: the record that lets a user run jobs on an account.</summary>
/// <param name="User">Empty for the account's own association.</param>
/// <param name="Partition">Empty when the association applies to all partitions.</param>
/// <param name="IsStopped">
/// True when both limits on submitted jobs are 0, which is how Uar blocks new jobs. A single 0 was set by an admin.
/// </param>
internal sealed record Association(string Account, string User, string Partition, bool IsDefault, bool IsStopped)
{
    /// <summary>The TRES limits as slurmrestd listed them. They are sent back with each change, which would otherwise erase them.</summary>
    public JsonNode? ResourceLimits { get; init; }
}

/// <summary>
/// One cluster in Slurm's accounting database. Every name that is passed in must be checked: a comma would make it a list.
/// </summary>
internal interface IAccounting : IDisposable
{
    /// <param name="account">Null for all.</param>
    Task<List<Association>> OfAccountAsync(string? account, CancellationToken ct);

    Task<List<Association>> OfUsersAsync(string[] users, CancellationToken ct);

    /// <summary>True when the user has no record, and adding an association would not make one by itself.</summary>
    Task<bool> NeedsRecordAsync(string user, CancellationToken ct) => Task.FromResult(false);

    Task AddAsync(string account, string user, bool withRecord, CancellationToken ct);

    /// <summary>Deletes the user's associations with the account, for all partitions.</summary>
    /// <returns>False when they have jobs that are pending or running.</returns>
    Task<bool> DeleteAsync(string account, string user, bool areSeveral, CancellationToken ct);

    Task SetStoppedAsync(Association association, bool stopped, CancellationToken ct);

    Task MakeDefaultAsync(Association association, CancellationToken ct);
}
