using System.Text.Json.Nodes;

namespace Uar.Connectors.Slurm;

/// <summary>What lets a user run jobs on an account.</summary>
/// <param name="User">Empty for the account's own.</param>
/// <param name="Partition">Empty when it holds for all.</param>
/// <param name="IsStopped">
/// True when both of its limits on submitted jobs are 0, as Uar sets them. Either alone is an admin's doing.
/// </param>
internal sealed record Association(string Account, string User, string Partition, bool IsDefault, bool IsStopped)
{
    /// <summary>As slurmrestd listed them. A change that leaves them out would erase them.</summary>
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
