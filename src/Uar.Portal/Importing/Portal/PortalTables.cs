namespace Uar.Portal.Importing.Portal;

/// <summary>
/// The portal's tables, as an import part reads them. Each must be accounted for once, by <see cref="NewRowsAsync"/> or
/// <see cref="LeaveOut"/>.
/// </summary>
public sealed class PortalTables(PortalSource source, ImportRun run)
{
    /// <inheritdoc cref="ImportRun.NewRowsAsync"/>
    public IAsyncEnumerable<IReadOnlyList<PortalRow>> NewRowsAsync(string table, CancellationToken ct) =>
        run.NewRowsAsync(table, source.CountOf(table), source.ReadAsync(table, ct), ct);

    /// <summary>All rows, oldest first, without counting them: for looking things up. Any number of these may be open at once.</summary>
    public IAsyncEnumerable<PortalRow> ReadAsync(string table, CancellationToken ct) => source.ReadAsync(table, ct);

    public void LeaveOut(string table, string reason) => run.Report.LeaveOut(table, source.CountOf(table), reason);
}
