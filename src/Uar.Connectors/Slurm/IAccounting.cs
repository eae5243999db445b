namespace Uar.Connectors.Slurm;

/// <summary>What lets a user run jobs on an account.</summary>
/// <param name="User">Empty for the account's own.</param>
/// <param name="Partition">Empty when it holds for all.</param>
/// <param name="IsStopped">True when both of its limits on submitted jobs are 0, as Uar sets them. Either alone is an admin's doing.</param>
internal sealed record Association(string Account, string User, string Partition, bool IsDefault, bool IsStopped);

/// <summary>One cluster in Slurm's accounting database. Every name that is passed in must be checked: a comma would make it a list.</summary>
internal interface IAccounting : IDisposable
{
    /// <param name="account">Null for all.</param>
    Task<List<Association>> OfAccountAsync(string? account, CancellationToken ct);

    Task<List<Association>> OfUsersAsync(string[] users, CancellationToken ct);

    /// <summary>Makes the user too, where Slurm does not know them.</summary>
    /// <param name="isKnown">True when it is certain that Slurm knows them.</param>
    Task AddAsync(string account, string user, bool isKnown, CancellationToken ct);

    /// <returns>False when it has jobs that are pending or running.</returns>
    Task<bool> DeleteAsync(Association association, CancellationToken ct);

    Task SetStoppedAsync(Association association, bool stopped, CancellationToken ct);

    Task MakeDefaultAsync(Association association, CancellationToken ct);
}
